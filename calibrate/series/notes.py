"""Warnings, grouped so that two hundred places do not give two hundred of them."""

from collections import defaultdict

from calibrate.errors import warn
from calibrate.series.cells.places import Place
from calibrate.series.wording import some


class Notes:
    def __init__(self) -> None:
        self._by_topic: dict[str, dict[str, str]] = defaultdict(dict)

    def add(self, topic: str, place: Place, message: str) -> None:
        self._by_topic[topic].setdefault(place.location, message)

    def emit(self) -> None:
        for messages in self._by_topic.values():
            first, *rest = messages
            warn(messages[first] + (f" Likewise for {some(rest, 12)}." if rest else ""))
