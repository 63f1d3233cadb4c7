"""Every error that the package raises on purpose."""

from __future__ import annotations

import importlib
from types import ModuleType


class LCAError(ValueError):
    """The base class. The message names the cause and the entry at fault, counting from 1.

    >>> import lca_exact as lca
    >>> try:
    ...     lca.simple_code(4, 2)
    ... except lca.LCAError as error:
    ...     print(error)
    c and d must be coprime, but gcd(4, 2) = 2
    """


class InputError(LCAError):
    """The input is malformed, or is not the object it should be.

    >>> import lca_exact as lca
    >>> try:
    ...     lca.pfaffian([[0, 1]])
    ... except lca.InputError as error:
    ...     print(error)
    the matrix must be square, not 1 × 2
    """


class InexactError(InputError):
    """A rounded number stands where an exact one is needed."""


class InvalidCodeError(InputError):
    """The generators do not make a stabilizer group."""


class LimitError(InputError):
    """The input is past one of the stated limits."""


class NotApplicableError(LCAError):
    """The input is valid, but what was asked is not defined for it.

    >>> import lca_exact as lca
    >>> try:
    ...     lca.SplitOrthogonal.flip(2).act([[0, 0], [0, 0]])
    ... except lca.NotApplicableError as error:
    ...     print(error)
    g·Θ is undefined here, because CΘ + D is singular
    """


class InvalidCertificateError(LCAError):
    """A valid certificate is needed, and the checker refused this one."""


class MissingExtraError(LCAError):
    """An optional dependency is not installed."""


def located(error: LCAError, place: str) -> LCAError:
    """The same error, with the place where it arose in front."""
    return type(error)(f"{place}: {error}")


def quoted(value: object, width: int = 60) -> str:
    """A user's value for a message, cut short and with control characters escaped."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return f"a very large {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'this needs {module.partition(".")[0]}; from the lca-exact folder, run: pip install ".[{extra}]"'
        ) from error
