"""Checks of scalar arguments, with messages that say what is accepted."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Collection
from importlib import import_module
from numbers import Integral, Real
from types import ModuleType
from typing import Any

import numpy as np
from statsmodels.tools.sm_exceptions import ValueWarning

from ._typing import Seed

_OURS = (__package__, "functools")


def whole(value: Any, name: str, minimum: int = 1) -> int:
    """Return `value` as an int of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, int | Integral) or value < minimum:
        raise ValueError(
            f"{name} must be a whole number of at least {minimum}, not {_show(value)}."
        )
    return int(value)


def fraction(value: Any, name: str) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    if not isinstance(value, float | Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must be a number between 0 and 1, not {_show(value)}.")
    return float(value)


def flag(value: Any, name: str) -> bool:
    """Return `value` as a bool, refusing what is merely truthy."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {_show(value)}.")
    return bool(value)


def choice(value: Any, name: str, options: Collection[str]) -> str:
    """Return `value` if it is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {quoted(options)}, not {_show(value)}.")
    return value


def generator(rng: Seed) -> np.random.Generator:
    """Return the random generator that `rng` stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be None, a seed of 0 or more, or a numpy Generator, not {_show(rng)}."
        ) from None


def quoted(words: Collection[str]) -> str:
    """Join words as the user would type them."""
    return ", ".join(f'"{word}"' for word in words)


def optional(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module that comes with an extra, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{purpose} needs {package}. Install it with `pip install {package}`, or with "
            f'`pip install ".[{extra}]"` in a clone of statsmodels-mar.'
        ) from error


def warn(message: str, category: type[Warning] = ValueWarning) -> None:
    """Warn at the line of the user's code that called into the package, however deep we are."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OURS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _show(value: Any) -> str:
    shape = getattr(value, "shape", ())
    return f"a {type(value).__name__} of shape {shape}" if shape else repr(value)
