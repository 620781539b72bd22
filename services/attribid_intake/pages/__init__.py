"""What all supplier pages share. Each feature's own pages are in that feature's folder."""
