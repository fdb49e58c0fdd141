"""What the user should know, as a code with fields. It becomes a sentence only when shown."""

import inspect
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from calibrate.core.language import gettext, piecewise
from calibrate.core.spelling import spelled
from calibrate.core.terms import reworded

# Fields that hold the program's own words. Others hold numbers, or the user's text.
_WORDY = {
    *("aspect", "basis", "but", "caveat", "changes", "contents", "counts", "denominator"),
    *("denominators", "editions", "meaning", "months", "others", "parts", "people", "periods"),
    *("ratios", "rival", "rivals", "rules", "series", "side", "sources", "span", "subject"),
    *("times", "unit", "what"),
}

_collected: ContextVar[list["Message"] | None] = ContextVar("collected", default=None)


class Message:
    """A finding or a warning. Programs test `code` and `fields`; people read `str(message)`.

    The template is in English, and is translated when it is shown.
    """

    def __init__(self, code: str, template: str, /, **fields: Any) -> None:
        self.code, self.template, self.fields = code, template, fields

    def __str__(self) -> str:
        terms = {
            name: reworded(gettext(value))
            for name, value in self.fields.items()
            if name in _WORDY and isinstance(value, str)
        }
        return spelled(piecewise(self.template).format(**self.fields | terms))

    def about(self, subject: str) -> "Message":
        """The same message, saying first whom it concerns."""
        return Message(self.code, "{subject}: " + self.template, **self.fields, subject=subject)

    def __repr__(self) -> str:
        return f"Message({self.code!r}, {self.fields})"


class CalibrateWarning(UserWarning):
    """The result stands, with something that its reader should know.

    `code` says what kind of thing, and `fields` holds the particulars.
    """

    def __init__(self, message: Message | str) -> None:
        super().__init__(str(message))
        self.code, self.fields = getattr(message, "code", ""), getattr(message, "fields", {})
        self._message = message

    def __str__(self) -> str:
        return str(self._message)  # in the language of whoever asks


def warn(code: str, template: str, /, **fields: Any) -> None:
    """Warn the user. `template` names the fields as `str.format` does."""
    relay(Message(code, template, **fields))


def relay(message: Message) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(CalibrateWarning(message), stacklevel=_depth_of_caller())
    elif str(message) not in map(str, collected):
        collected.append(message)


def _depth_of_caller() -> int:
    """A warning points at the user's own line, not at one inside the package."""
    package, stack = str(Path(__file__).parents[1]), traceback.walk_stack(inspect.currentframe())
    inside = [frame.f_code.co_filename.startswith(package) for frame, _ in stack]
    # The standard library's frames may lie between the package's own.
    return len(inside) - inside[::-1].index(True)


@contextmanager
def collecting_warnings() -> Iterator[list[Message]]:
    """Hold warnings back, so that work done in another process or thread can hand them on."""
    collected: list[Message] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
