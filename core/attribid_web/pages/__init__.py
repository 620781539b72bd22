"""What the buyer's and the suppliers' pages share: sessions, guards, layout and live updates."""
