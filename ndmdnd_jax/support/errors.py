"""The error and the warning that the package raises about what users give it."""


class InputError(ValueError):
    """A file, network or option that cannot be used. The message names the cause."""


class NdmdndWarning(UserWarning):
    """The result stands, but something about it needs the user's attention."""
