"""The errors and warnings that the package raises."""


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause and the remedy."""


class UndefinedError(InputError):
    """The data are valid, but this method has no answer for them. Another method may."""


class DataWarning(UserWarning):
    """The data were accepted, but may not be what was meant."""
