"""Redis carries the messages that wake workers and waiting requests. It stores no lasting data."""
