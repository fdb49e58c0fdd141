"""A verb's keywords: shown by `help`, and checked before any long work."""

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from calibrate.api.options import Fitting, Options, among, declared
from calibrate.core.errors import InputError, unknown
from calibrate.core.forks import using_processes
from calibrate.core.language import in_language, language
from calibrate.core.messages import warn
from calibrate.inference import Settings

Verb = TypeVar("Verb", bound=Callable[..., Any])


def showing_options(verb: Verb) -> Verb:
    """Spell out `**options` in the verb's signature, and in its docstring's `options:` line."""
    signature, options = inspect.signature(verb), declared(Options)
    *own, _ = signature.parameters.values()
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, (kind, _) in options.items()
    ]
    verb.__dict__["__signature__"] = signature.replace(parameters=[*own, *shared])
    lines = "\n".join(rf"\1{name}: {about.meaning}" for name, (_, about) in options.items())
    verb.__doc__ = re.sub(r"(?m)^( +)options: .*", lines, verb.__doc__ or "")
    return verb


def as_opted(verb: Verb) -> Verb:
    """Run the verb in the language, and on the processes, that its options ask for."""

    @wraps(verb)
    def run(*arguments: Any, **options: Any) -> Any:
        jobs = checked({"jobs": options.get("jobs", 1)}).get("jobs", 1)
        if jobs < 1:
            raise InputError(f"--jobs is {jobs}. Give 1 or more.")
        with in_language(str(options.get("language") or language())), using_processes(jobs):
            return verb(*arguments, **options)

    return cast(Verb, run)


def checked(options: Options) -> Options:
    """In their plain forms, and without those that are None."""
    for name in options:
        if name not in Options.__annotations__:
            raise unknown("option", name, Options.__annotations__)
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & {"disrupted", "confirm"}:
        given[name] = tuple(sorted(set(years(given[name], f"--{name}"))))
    for name in given.keys() & {"series", "free", "inputs"}:
        given[name] = tuple(as_list(given[name]))
    try:
        return TypeAdapter(Options).validate_python(given)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(
            f"{fault['loc'][0]}: {fault['msg']}, but it is {fault['input']!r}."
        ) from None


def settings_from(options: Options, defaults: Settings) -> Settings:
    settings = replace(defaults, **among(options, Fitting))
    if settings.method == "lsq" and options.keys() & {"ess", "max_steps"}:
        warn("not_sampled", "--ess and --max-steps have no effect without --method mcmc.")
    return settings


def years(given: str | int | Iterable[int], flag: str) -> list[int]:
    """Any number of years, or text such as `2020,2021`, `2012:2023` with both ends, or `none`."""
    text = ",".join(map(str, as_list(given)))
    if text.strip().lower() in ("none", ""):
        return []
    listed: list[int] = []
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d{4})(?:\s*[:-]\s*(\d{4}))?\s*", part)
        if not span or (span[2] or span[1]) < span[1]:
            raise InputError(
                f"{flag} is '{text}'. Give years as 2020,2021 or as a rising range, 2012:2023."
            )
        listed += range(int(span[1]), int(span[2] or span[1]) + 1)
    return listed


def whole_number(name: str, value: object) -> int:
    try:
        return TypeAdapter(int).validate_python(value)
    except ValidationError:
        raise InputError(f"{name} is {value!r}. Give a whole number.") from None


def as_list(items: Any) -> list[Any]:
    """One name, path or table, or any number of them."""
    is_one = isinstance(items, str | Path | pd.DataFrame | pd.Series)
    return [items] if is_one or not isinstance(items, Iterable) else list(items)
