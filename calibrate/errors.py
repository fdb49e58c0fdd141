"""What can go wrong, and how the user is told."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class FitError(RuntimeError):
    """The input was valid, but the model could not be solved or fitted."""


class CalibrateWarning(UserWarning):
    """The result stands, with something that its reader should know."""


def warn(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, CalibrateWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Hold warnings back, so that work done in another process or thread can hand them on."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest match as the remedy."""
    choices = list(known)
    nearest = difflib.get_close_matches(name, choices, n=1)
    guess = f" Did you mean '{nearest[0]}'?" if nearest else ""
    listed = f"Choose from: {', '.join(choices)}." if choices else "There is none to choose from."
    return InputError(f"Unknown {kind} '{name}'.{guess} {listed}")
