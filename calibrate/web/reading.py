"""How the form's data were read, with what the menus that correct it can offer."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

import calibrate
from calibrate import Dataset, InputError, Message
from calibrate.core.language import gettext as _
from calibrate.core.messages import collecting_warnings
from calibrate.web.form import TOGETHER, Form

_headers = lru_cache(32)(calibrate.headers)  # a file on the shelf never changes


@dataclass
class Reading:
    form: Form
    data: Dataset | None = None
    error: InputError | None = None
    warnings: list[Message] = field(default_factory=list)
    headers: dict[str, list[str]] = field(default_factory=dict)
    places: list[str] = field(default_factory=list)

    @property
    def only_place(self) -> str:
        """The name of the place that was read, if it is one."""
        return self.data.series[0].place if self.data and len(self.data.locations) == 1 else ""

    @property
    def place_menu(self) -> dict[str, str]:
        """It keeps a choice that the data no longer offer, so that the user can undo it."""
        menu = {TOGETHER: _("All places together")} | {name: name for name in self.places}
        chosen = self.form["place"]
        return menu | {chosen: chosen} if chosen and chosen not in menu else menu

    @property
    def typed_place(self) -> str:
        """Typed figures stay with the place that was shown when they were typed."""
        return self.form["typed_place"] or self.only_place

    def has_figures(self, header: str) -> bool:
        cells = self.headers[header][:50]
        return sum(bool(re.fullmatch(r"[\d.,' ]+", cell)) for cell in cells) > len(cells) / 2

    @property
    def jumps(self) -> dict[str, str]:
        """The figures that may be slips. Each key starts with its year, and changes with it."""
        if not self.data:
            return {}
        stopping = {
            f"{year}:{why}": f"{series.place}, {year}"
            for series in self.data.series
            for year, why in series.unconfirmed
        }
        noted = {
            "{year}:{value}".format_map(each.fields): "{place}, {year}".format_map(each.fields)
            for each in self.warnings
            if each.code == "jump"
        }
        return stopping | {
            key: name for key, name in noted.items() if name not in stopping.values()
        }


def read(form: Form) -> Reading:
    """The menus are filled even if the data are refused, as they are how to mend that."""
    reading = Reading(form)
    try:
        for path in form.own_files:
            reading.headers |= _headers(path, form["encoding"] or None)
        form = reading.form = form.within(reading.headers)
        reading.places = _places(form)
        with collecting_warnings() as reading.warnings:
            data = calibrate.load(*form.sources, **form.reading)
        if data.measurements is not None:
            raise InputError(
                _("This table runs by time and not by year, so it cannot be forecast.")
            )
        reading.data = data.between(form.reading.get("since"))
    except InputError as error:
        reading.error = error
    return reading


def _places(form: Form) -> list[str]:
    with suppress(InputError):  # loading will say why
        options = {name: form.reading.get(name) for name in ("columns", "where", "encoding")}
        sources = ["malaysia"] * bool(form["malaysia"])
        return calibrate.places(*sources, *form.own_files, **options)
    return []
