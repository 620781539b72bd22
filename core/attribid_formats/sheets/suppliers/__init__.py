"""Reading a buyer's list of suppliers, with its own headers."""
