"""A saved run as one zip, with the data and the choices that made it."""

import json
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from calibrate import InputError
from calibrate.core import limits
from calibrate.core.language import gettext as _
from calibrate.core.messages import warn
from calibrate.web.call import Call

Fields = list[tuple[str, str]]  # of the form, with its files by name
CHOICES = "page.json"
_MOST_FILES = 20_000
_NO_PATHS = {("population", "un"), ("population", "dosm")}


def pack(result: Path, call: Call, fields: Fields, target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(result.rglob("*")):
            archive.write(path, path.relative_to(result))
        for name, path in call.files.items():
            if path.is_file():
                archive.write(path, name)
            else:  # an earlier run, without its own report and its own earlier one
                for part in [path / "run.json", *sorted(path.glob("run/**/*"))]:
                    archive.write(part, Path(name, part.relative_to(path)))
        archive.writestr("command.txt", call.command + "\n")
        archive.writestr(CHOICES, json.dumps(fields))


def unpack(name: str, upload: IO[bytes], folder: Path) -> Path:
    """The folder of the run in this zip, which the page or the user may have made."""
    refusal = _(
        "{file} is not a saved run. Give the zip that this page saved, or a zipped folder of "
        "results."
    )
    try:
        with zipfile.ZipFile(upload) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            limits.check_bytes(name, size, limits.UNPACKED_BYTES, "unpacks to")
            if len(members) > _MOST_FILES or not any(
                PurePosixPath(member.filename).name == "run.json" for member in members
            ):
                raise InputError(refusal.format(file=name))
            archive.extractall(folder)  # which keeps every name inside the folder
        index = min(folder.rglob("run.json"), key=lambda path: len(path.parts))
        _forget_paths(index)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        RuntimeError,
        ValueError,
        EOFError,
        TypeError,
        AttributeError,
    ):
        raise InputError(refusal.format(file=name)) from None
    return index.parent


def _forget_paths(index: Path) -> None:
    """An update inherits the files that a run names, and those are not a request's to choose."""
    record = json.loads(index.read_bytes())
    reading = record.get("reading", {})
    paths = [
        option
        for option, value in reading.items()
        if option != "edition" and (option, str(value).lower()) not in _NO_PATHS
    ]
    if paths:
        warn(
            "files_not_followed",
            "This run took its population or inputs from other files, which the page does not "
            "open. Add them to the data before you update it.",
        )
        record["reading"] = {option: reading[option] for option in reading.keys() - paths}
        index.write_text(json.dumps(record), encoding="utf-8")
