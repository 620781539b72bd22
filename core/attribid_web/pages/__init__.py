"""What the buyer's and the suppliers' pages share: sessions, access checks, layout, updates."""
