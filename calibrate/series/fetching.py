"""Downloads from the publishers: the only part of the program that uses the network."""

import json
import os
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from calibrate.core.errors import InputError, unknown
from calibrate.core.fingerprints import checksum
from calibrate.series.cells import slug
from calibrate.series.cells.places import find_place
from calibrate.series.download import FetchError, download, download_folder
from calibrate.series.files.delimited import decode
from calibrate.series.files.formats import sheets_in
from calibrate.series.files.replies import parse_json, split_reply
from calibrate.series.hints import Hints
from calibrate.series.layouts.recognising import read_sheets

_BASE_URLS = {
    "who": "https://extranet.who.int",
    "worldbank": "https://api.worldbank.org",
    "dosm": "https://storage.dosm.gov.my",
}
# The file to save, its route, and the series or population that a good reply holds.
_FILES = {
    "who": [
        ("TB_burden_countries.csv", "tme/generateCSV.asp?ds=estimates", "incidence"),
        ("TB_notifications.csv", "tme/generateCSV.asp?ds=notifications", "notifications"),
    ],
    "worldbank": [
        ("SH.TBS.INCD_{code}.json", "v2/country/{code}/indicator/SH.TBS.INCD", "incidence"),
        ("SP.POP.TOTL_{code}.json", "v2/country/{code}/indicator/SP.POP.TOTL", "population"),
    ],
    "dosm": [
        ("population_malaysia.csv", "population/population_malaysia.csv", "population"),
        ("population_state.csv", "population/population_state.csv", "population"),
    ],
}
_MOST_PAGES = 500


def fetch(publisher: str, country: str | None = None, folder: Path | None = None) -> list[Path]:
    """Download the files of "who", "worldbank" or "dosm", and return the paths to load.

    `country` matters only to the World Bank. Nothing is saved until every reply has been read
    and found to hold what was asked for, so a bad download never replaces a good one.
    """
    publisher = publisher.lower()
    if publisher not in _FILES:
        raise unknown("publisher", publisher, _FILES)
    base = os.environ.get(f"CALIBRATE_{publisher.upper()}_URL", _BASE_URLS[publisher]).rstrip("/")
    code = _country_code(country) if publisher == "worldbank" else ""
    replies = []
    for name, route, expected in _FILES[publisher]:
        url = f"{base}/{route.format(code=code)}"
        try:
            content = _all_pages(url) if publisher == "worldbank" else download(url)
            _check(url, content, expected)
        except InputError as error:
            raise FetchError(f"Nothing was saved, as the reply is unusable. {error}") from None
        replies.append((Path(name.format(code=code)), url, content))
    folder = Path(folder or download_folder(publisher))
    try:
        return [_save(folder, *reply) for reply in replies]
    except OSError as error:
        raise FetchError(f"Cannot save the download in {folder} ({error.strerror}).") from None


def _country_code(country: str | None) -> str:
    if slug(country) == "all":
        return "all"
    place = find_place(country or "Malaysia")
    if not place.is_country:
        raise InputError(f"Unknown country '{country}'. Give --country a name, a code or all.")
    return place.key


def _all_pages(url: str) -> bytes:
    """Every page of a World Bank reply, as one reply."""
    rows: list[Any] = []
    for page in range(1, _MOST_PAGES + 1):
        content = download(f"{url}?format=json&per_page=1000&page={page}")
        text = decode(url, content, "utf-8")
        if text.lstrip().startswith("<"):
            raise InputError(f"{url} gave a web page or XML, not JSON. Try again later.")
        about, records = split_reply(url, parse_json(url, text))
        if about["page"] != page:
            raise InputError(f"{url} gave page {about['page']} for page {page}. Try again later.")
        rows += records
        if page >= about["pages"]:
            break
    return json.dumps([about | {"page": 1, "pages": 1, "per_page": len(rows)}, rows]).encode()


def _check(url: str, content: bytes, expected: str) -> None:
    reading = read_sheets(url, sheets_in(url, content), Hints())
    if reading.refusal:
        raise InputError(reading.refusal)
    good = (fact for fact in reading.facts if not fact.fault and not fact.origin.is_typed)
    if not any((fact.series or fact.measure) == expected for fact in good):
        raise InputError(f"{url} holds no {expected}. Try again later.")


def _save(folder: Path, name: Path, url: str, content: bytes) -> Path:
    """The reply under a name with its date and checksum, so that no earlier copy is replaced."""
    now, digest = datetime.now(UTC), checksum(content)
    path = folder / f"{name.stem}_{now:%Y-%m-%d}_{digest[:8]}{name.suffix}"
    receipt = {"url": url, "fetched": now.isoformat(timespec="seconds"), "sha256": digest}
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        draft = Path(scratch, path.name)
        draft.write_bytes(content)
        draft.replace(path)
    path.with_suffix(".receipt").write_text(json.dumps(receipt, indent=2) + "\n", encoding="utf-8")
    return path
