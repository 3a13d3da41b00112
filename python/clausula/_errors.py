"""What can go wrong. A file that cannot be opened raises the usual `OSError`."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of Clausula's own exceptions."""

    __module__ = "clausula"


class InputError(Error, ValueError):
    """Music, labels or a model cannot be used. The message names the file, the place and the cause."""

    __module__ = "clausula"


class OptionError(Error, ValueError):
    """An argument has a value that cannot be used."""

    __module__ = "clausula"


class ClausulaWarning(UserWarning):
    """Something was repaired or left out on the way to a result."""

    __module__ = "clausula"


def warn(messages: Iterable[str]) -> None:
    """Blames the caller of the public function that calls this."""
    for message in messages:
        warnings.warn(message, ClausulaWarning, stacklevel=3)
