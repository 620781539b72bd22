"""Redis: messages that wake workers and waiting requests. It stores nothing that matters."""
