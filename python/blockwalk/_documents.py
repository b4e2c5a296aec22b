"""Turns jobs, requests and options into what JSON can hold."""

import math
import os
from collections.abc import Callable, Mapping
from decimal import Decimal

from ._errors import BlockwalkError
from ._types import kind_of

_MOST_EXACT = 2**53


def as_path(given: object, role: str, wanted: str = "a path") -> str:
    if isinstance(given, (str, os.PathLike)):
        return os.path.expanduser(os.fsdecode(given))
    raise BlockwalkError("BAD_OPTION", f"{role} must be {wanted}, and is of type {type(given).__name__}")


def plain(value: object, code: str, field: str = "") -> object:
    """Takes NumPy's numbers, and any list-like value such as a frame's columns. `code` is that of its errors."""
    if kind_of(value) is not None:
        raise BlockwalkError(code, f"{field} cannot be a data frame, which may stand only for a file")
    if isinstance(value, Mapping):
        fields = {str(key): plain(item, code, f"{field}.{key}".lstrip(".")) for key, item in value.items()}
        if len(fields) < len(value):
            raise BlockwalkError(code, f"{field} has a key twice, as a number and as text")
        return fields
    if isinstance(value, (list, tuple, range, type({}.keys()))):
        return [plain(item, code, f"{field}[{at}]") for at, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return as_path(value, field)
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise BlockwalkError(code, f"{field} cannot be {value}")
    if isinstance(value, int) and abs(value) > _MOST_EXACT:
        raise BlockwalkError(code, f"{field} is too long for a number. Give it as text.")
    if value is None or isinstance(value, (str, int, float)):
        return value
    for method in ("tolist", "to_list"):
        if hasattr(value, method):
            return plain(getattr(value, method)(), code, field)
    raise BlockwalkError(
        code, f"{field} must be text, a number, a list or a dict, and is of type {type(value).__name__}"
    )


def with_texts(value: object, change: Callable[[str], object]) -> object:
    """A copy of a document, with each text changed."""
    if isinstance(value, dict):
        return {key: with_texts(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [with_texts(item, change) for item in value]
    return change(value) if isinstance(value, str) else value
