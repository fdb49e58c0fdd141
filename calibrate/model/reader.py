"""The text of a model file to a checked `Model`."""

import tomllib
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import sympy
from pydantic import ValidationError

from calibrate.core.errors import InputError, unknown
from calibrate.model.expression import TIME, parse_expression, parse_inputs
from calibrate.model.model import Flow, Model, Output, Preset
from calibrate.model.parameter import Parameter, Prior, Variation, typical_value
from calibrate.model.schema import (
    FlowEntry,
    ModelFile,
    OutputEntry,
    ParameterEntry,
    PresetOptions,
    explain,
)

MOST_COMPARTMENTS = 800


@lru_cache(maxsize=64)
def parse_model(text: str, name: str = "model", origin: str | None = None) -> Model:
    """Build a model from TOML. Errors begin with `origin`, which is usually a path."""
    try:
        return _build(ModelFile.model_validate(tomllib.loads(text)), name, text)
    except tomllib.TOMLDecodeError as error:
        cause = f"this is not valid TOML: {error}. See `calibrate models seir` for an example."
    except ValidationError as error:
        cause = str(explain(error))
    except InputError as error:
        cause = str(error)
    raise InputError(f"{origin or name}: {cause}")


def _build(file: ModelFile, name: str, text: str) -> Model:
    if len(file.compartments) > MOST_COMPARTMENTS:
        raise InputError(
            f"it has {len(file.compartments):,} compartments, and the limit is "
            f"{MOST_COMPARTMENTS}. Merge some, as into wider age groups."
        )
    names = _declared_names(file)
    _require_compartments(file.infected, file, "infected")
    flows = tuple(
        flow for key, entry in file.flows.items() for flow in _flows(key, entry, file, names)
    )
    model = Model(
        name=name,
        text=text,
        title=file.title,
        description=" ".join(file.description.split()),
        source=" ".join(file.source.split()),
        time_unit=file.time_unit,
        duration=file.duration,
        steady_start=file.start == "steady",
        before=_before(file, names),
        compartments={
            key: parse_expression(value, names, f"compartments.{key}")
            for key, value in file.compartments.items()
        },
        infected=tuple(dict.fromkeys(file.infected)),
        parameters={key: _parameter(key, entry) for key, entry in file.parameters.items()},
        definitions={
            key: parse_expression(value, names, f"define.{key}")
            for key, value in file.define.items()
        },
        flows=flows,
        outputs={
            key: _output(key, entry, file, flows, names) for key, entry in file.outputs.items()
        },
        breakpoints=tuple(
            parse_expression(value, file.parameters, "breakpoints").subs(TIME, 0)
            for value in file.breakpoints
        ),
        presets={key: _preset(key, entry, names) for key, entry in file.presets.items()},
    ).with_values({})  # refuses circular definitions
    for preset in model.presets:
        try:
            model.with_preset(preset, analysis=True)
        except InputError as error:
            raise InputError(f"presets.{preset}: {error}") from None
    return model


def _declared_names(file: ModelFile) -> list[str]:
    names = [*file.compartments, *file.parameters, *file.define]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"'{name}' is declared twice. Rename one of them.")
        if name == TIME.name or (name == "time" and name in file.compartments):
            raise InputError(f"'{name}' stands for time. Choose another name.")
        if not name.isidentifier():
            raise InputError(f"'{name}' is not a name. Use letters, digits and underscores.")
    return names


def _require_compartments(names: list[str], file: ModelFile, where: str) -> None:
    for name in names:
        if name not in file.compartments:
            raise InputError(f"{where}: {unknown('compartment', name, file.compartments)}")


def _parameter(name: str, entry: ParameterEntry) -> Parameter:
    prior = None if entry.prior is None else Prior.parse(entry.prior, f"parameters.{name}")
    bounds = (entry.bounds[0], entry.bounds[1]) if entry.bounds else None
    if entry.value is None and not (prior or bounds):
        raise InputError(f"parameters.{name}: give it a value, a prior or bounds.")
    value = typical_value(prior, bounds) if entry.value is None else entry.value
    parameter = Parameter(name, value, prior, bounds, entry.description)
    if entry.input is None:
        varies = Variation(entry.varies.every, entry.varies.by) if entry.varies else None
        dip = None if entry.dip is None else Prior.parse(entry.dip, f"parameters.{name}.dip")
        return replace(parameter, varies=varies, dip=dip)
    if prior or entry.varies or entry.dip or entry.value is None:
        raise InputError(
            f"parameters.{name}: an input takes a 'value', for a place that has none, and no "
            "'prior', 'varies' or 'dip'."
        )
    return replace(parameter, fixed=True, input=parse_inputs(entry.input, f"parameters.{name}"))


def _before(file: ModelFile, names: list[str]) -> dict[str, sympy.Expr]:
    if file.before and file.start != "steady":
        raise InputError('before: this is for finding a steady start. Add start = "steady".')
    for name in file.before.keys() - {*file.parameters, *file.define}:
        raise InputError(f"before: {unknown('name', name, [*file.parameters, *file.define])}")
    return {key: parse_expression(v, names, f"before.{key}") for key, v in file.before.items()}


def _flows(name: str, entry: FlowEntry, file: ModelFile, names: list[str]) -> list[Flow]:
    where = f"flows.{name}"
    sources = list(file.compartments) if entry.sources == ["*"] else entry.sources
    ends = [*sources, *([] if entry.to is None else [entry.to])]
    _require_compartments(ends, file, where)
    if not ends:
        raise InputError(f"{where}: give it a 'from' compartment, a 'to' compartment or both.")
    if entry.rate is not None and entry.per_capita is None and len(sources) <= 1:
        rate = parse_expression(entry.rate, names, where)
        return [Flow(name, next(iter(sources), None), entry.to, rate, entry.new_infection)]
    if entry.per_capita is not None and entry.rate is None and sources:
        rate = parse_expression(entry.per_capita, names, where)
        return [
            Flow(name, source, entry.to, rate * sympy.Symbol(source), entry.new_infection)
            for source in sources
        ]
    raise InputError(
        f"{where}: give either a 'rate' and at most one 'from' compartment, "
        "or a 'per_capita' rate and one or more 'from' compartments."
    )


def _output(
    name: str, entry: OutputEntry, file: ModelFile, flows: tuple[Flow, ...], names: list[str]
) -> Output:
    where = f"outputs.{name}"
    if bool(entry.flow) == (entry.stock is not None):
        raise InputError(f"{where}: give it either a 'flow' or a 'stock'.")
    for flow_name in entry.flow:
        if flow_name not in file.flows:
            raise InputError(f"{where}: {unknown('flow', flow_name, file.flows)}")
    if isinstance(entry.spread, str) and entry.spread not in file.parameters:
        raise InputError(f"{where}: {unknown('parameter', entry.spread, file.parameters)}")
    if entry.spread is not None and entry.noise == "poisson":
        raise InputError(f"{where}: Poisson noise has no spread. Use negative_binomial for one.")
    if entry.stock is None:
        expression = sympy.Add(*(flow.rate for flow in flows if flow.name in entry.flow))
    else:
        expression = parse_expression(entry.stock, names, where)
    if entry.per is not None:
        expression = 100_000 * expression / parse_expression(entry.per, names, where)
    is_flow, is_rate = bool(entry.flow), entry.per is not None
    return Output(
        name, expression, is_flow, is_rate, entry.noise, entry.spread, _interval(entry, where)
    )


def _interval(entry: OutputEntry, where: str) -> float | Literal["rows"] | None:
    if entry.interval is None:
        return None
    if not entry.flow:
        raise InputError(f"{where}: a stock is measured at an instant. Drop its 'interval'.")
    if entry.interval == "rows":
        return "rows"
    with suppress(InputError, TypeError):
        if (length := float(parse_expression(entry.interval, (), where))) > 0:
            return length
    raise InputError(
        f"{where}: the interval is {entry.interval!r}. Give a length of time above 0, or "
        '"rows" for the time since the row before.'
    )


def _preset(name: str, entry: dict[str, Any], names: list[str]) -> Preset:
    overrides = {key: value for key, value in entry.items() if key in names}
    for key, value in entry.items():
        if key not in names and key not in PresetOptions.model_fields:
            known = [*names, *PresetOptions.model_fields]
            raise InputError(f"presets.{name}: {unknown('key', key, known)}")
        if key in names and type(value) not in (int, float, str):
            raise InputError(f"presets.{name}.{key}: give a number, or an expression in quotes.")
    options = PresetOptions.model_validate({k: v for k, v in entry.items() if k not in names})
    options.analysis_note = " ".join(options.analysis_note.split())
    return Preset(overrides, **options.model_dump())
