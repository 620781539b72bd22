"""The journal: how it is hashed and signed, and how anyone can check one offline."""
