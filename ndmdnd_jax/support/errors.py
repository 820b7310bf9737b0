"""The error and the warning that the package raises about what users give it."""


class InputError(ValueError):
    """A file, network or option that cannot be used. The message names the cause.

    Examples:
        >>> nd.simulate(num_edges=0)
        Traceback (most recent call last):
        ndmdnd_jax.support.errors.InputError: num_edges must be ...
    """


class NdmdndWarning(UserWarning):
    """The result stands, but something about it needs the user's attention.

    Examples:
        >>> import warnings
        >>> warnings.simplefilter("error", nd.NdmdndWarning)
        >>> nd.read_network([("A", "B", 1), ("A", None, 2)], skip_bad_rows=True)
        Traceback (most recent call last):
        ndmdnd_jax.support.errors.NdmdndWarning: Skipped 1 bad row of 2. ...
    """
