"""The errors that the launcher raises on purpose."""


class LaunchError(Exception):
    """An expected failure.

    The message names the cause and the fix, and can be shown to the user.
    """


class FolderInUse(LaunchError):
    """Another launcher holds the data folder's lock."""
