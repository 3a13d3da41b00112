"""Keyword arguments as the command line's flags."""

import os
from collections.abc import Iterable
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def flags(**options: object) -> list[str]:
    """`None` and `False` leave an option out, and a list is joined by commas."""
    found = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            found.append(flag)
        elif isinstance(value, Iterable) and not isinstance(value, str):
            found.append(f"{flag}={','.join(map(str, value))}")
        elif value is not None and value is not False:
            found.append(f"{flag}={value}")
    return found
