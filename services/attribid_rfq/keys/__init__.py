"""The buyer's keys, and the installation's signing keys."""
