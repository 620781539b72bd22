"""The `attribid` command and the local launcher."""
