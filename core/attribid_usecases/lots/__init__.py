"""One running lot: its lock, its moves, its proxies, its journal and its awards."""
