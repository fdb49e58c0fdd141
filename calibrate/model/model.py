"""The symbolic model. Its flows are the only statement of its mathematics."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import sympy

from calibrate.core.errors import InputError, unknown
from calibrate.core.fingerprints import fingerprint
from calibrate.core.messages import warn
from calibrate.model.expression import TIME, parse_expression
from calibrate.model.parameter import Parameter, Prior, typical_value
from calibrate.model.system import Steps, System, in_order

Overrides = Mapping[str, float | str]

MOST_TERMS = 10_000  # in a definition that is written out in full


@dataclass(frozen=True)
class Flow:
    """People per unit of time. A missing end is the world outside the model."""

    name: str  # shared by the flows that one entry declares for several compartments
    source: str | None
    target: str | None
    rate: sympy.Expr
    new_infection: bool = False


@dataclass(frozen=True)
class Output:
    """What can be compared with data: a flow summed over a period, or a stock."""

    name: str
    expression: sympy.Expr
    is_flow: bool
    is_rate: bool  # per 100,000
    noise: str | None = None
    spread: str | float | None = None
    interval: float | Literal["rows"] | None = None  # what a row of a `time` table counts over


@dataclass(frozen=True)
class Preset:
    overrides: Overrides
    description: str
    time_unit: str | None
    duration: float | None
    analysis: Overrides  # replaces `overrides` where those would make R0 meaningless
    analysis_note: str


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    text: str  # the file as written
    title: str
    description: str
    source: str
    time_unit: str
    duration: float  # how long a simulation runs unless told otherwise
    steady_start: bool  # the starting values are only a guess at a steady state
    before: Mapping[str, sympy.Expr]  # what differed while that steady state was reached
    compartments: Mapping[str, sympy.Expr]
    infected: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    definitions: Mapping[str, sympy.Expr]
    flows: tuple[Flow, ...]
    outputs: Mapping[str, Output]
    breakpoints: tuple[sympy.Expr, ...]
    presets: Mapping[str, Preset]

    @property
    def names(self) -> list[str]:
        return [*self.parameters, *self.compartments, *self.definitions]

    @cached_property
    def fingerprint(self) -> str:
        """Of what the file says, whatever its name, comments and spacing."""
        return fingerprint(tomllib.loads(self.text))

    @property
    def values(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.parameters.items()}

    @property
    def dips(self) -> bool:
        """Whether it explains disrupted years, which are otherwise left out of a fit."""
        return any(parameter.dip for parameter in self.parameters.values())

    @cached_property
    def _steps(self) -> Steps:
        return in_order(self.definitions)

    def system(self, expressions: Iterable[sympy.Expr]) -> System:
        """The expressions, with the definitions that they need."""
        return System.of(self._steps, (sympy.sympify(each, strict=True) for each in expressions))

    def expand(self, expression: sympy.Expr) -> sympy.Expr:
        """The expression in compartments, parameters and time alone."""
        if self._too_long:
            raise InputError(
                f"{self.name}: written out in full, '{self._too_long}' has over {MOST_TERMS:,} "
                "terms, which is the limit for R0, equilibria and scenarios. Simplify the "
                "definitions that it rests on. The model can still be simulated and fitted."
            )
        return expression.xreplace(self._expanded_definitions)

    @cached_property
    def _too_long(self) -> str | None:
        """The first definition that is too long to write out."""
        sizes: dict[sympy.Expr, int] = {}
        for name, value in self._steps:
            leaves = (node for node in sympy.preorder_traversal(value) if node.is_Atom)
            sizes[name] = sum(sizes.get(leaf, 1) for leaf in leaves)
            if sizes[name] > MOST_TERMS:
                return str(name)
        return None

    @cached_property
    def _expanded_definitions(self) -> dict[sympy.Symbol, sympy.Expr]:
        expanded: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self._steps:
            expanded[name] = value.xreplace(expanded)
        return expanded

    @cached_property
    def equations(self) -> dict[str, sympy.Expr]:
        """Each compartment's rate of change, with the definitions left as names."""
        terms: dict[str | None, list[sympy.Expr]] = defaultdict(list)
        for flow in self.flows:
            terms[flow.target].append(flow.rate)
            terms[flow.source].append(-flow.rate)
        return {name: sympy.Add(*terms[name]) for name in self.compartments}

    @cached_property
    def derivatives(self) -> tuple[sympy.Expr, ...]:
        return tuple(self.expand(equation) for equation in self.equations.values())

    @cached_property
    def system_before(self) -> System:
        """The rates of change from which a steady start is found."""
        # What replaces a name is worked out from the usual values, so that `beta = "2 * beta"`
        # means what it says. The space keeps each earlier value's name apart from the file's.
        changed = [*self.before, *self.definitions]
        earlier = {sympy.Symbol(name): sympy.Symbol(f"earlier {name}") for name in changed}
        steps = (
            *self._steps,
            *((earlier[sympy.Symbol(name)], value) for name, value in self.before.items()),
            *(
                (earlier[n], v.xreplace(earlier))
                for n, v in self._steps
                if n.name not in self.before
            ),
        )
        return System.of(steps, (rate.xreplace(earlier) for rate in self.equations.values()))

    @cached_property
    def starting(self) -> System:
        """The starting values. They depend on no state, and are to be taken at time 0."""
        steps = in_order({**self.definitions, **self.compartments})
        return System.of(steps, map(sympy.Symbol, self.compartments))

    @cached_property
    def start(self) -> tuple[sympy.Expr, ...]:
        """The starting values, in parameters alone."""
        known = {TIME: sympy.S.Zero}
        for name, value in self.starting.steps:
            known[name] = value.xreplace(known)
        return tuple(known[name] for name in self.starting.results)

    def with_added(self, parameters: Iterable[Parameter]) -> "Model":
        """With parameters that a fit needs besides the file's own."""
        added = {parameter.name: parameter for parameter in parameters}
        for name in added.keys() & self.names:
            raise InputError(
                f"{self.name}: the name '{name}' is kept for a parameter that fitting adds. Rename "
                "it or, if it sizes an output's noise, tie it to that output with 'spread'."
            )
        return replace(self, parameters={**self.parameters, **added})

    def with_values(self, overrides: Overrides) -> "Model":
        """Fix parameters, or replace starting values and definitions."""
        parameters = dict(self.parameters)
        compartments, definitions = dict(self.compartments), dict(self.definitions)
        for name, value in overrides.items():
            if name not in self.names:
                raise unknown("parameter", name, self.names)
            expression = parse_expression(value, self.names, name)
            if name in parameters:
                parameters[name] = _fixed(parameters[name], expression)
            else:
                (compartments if name in compartments else definitions)[name] = expression
        in_order({**definitions, **compartments})  # refuses a circle
        changed = replace(
            self, parameters=parameters, compartments=compartments, definitions=definitions
        )
        for flow, causes in changed._reversed_flows(self):
            settings = ", ".join(f"{name} = {changed.values[name]:g}" for name in causes)
            raise InputError(
                f"With {settings}, the flow '{flow.name}' would be negative. "
                "Keep rates at 0 or more and shares between 0 and 1."
            )
        if self.compartments.keys() <= overrides.keys():
            return replace(changed, steady_start=False)
        if self.steady_start and self.compartments.keys() & overrides.keys():
            warn(
                "steady_start",
                "{model} starts from its steady state, for which a starting value is only a "
                "first guess. Set every compartment to start elsewhere.",
                model=self.name,
            )
        return changed

    def _reversed_flows(self, before: "Model") -> Iterator[tuple[Flow, list[str]]]:
        """The flows that now run backwards, each with the negative rates or shares above 1."""
        moved = [n for n, old in before.parameters.items() if old.value != self.parameters[n].value]
        if not moved or self._too_long:
            return
        signed = {name for name in moved if self.parameters[name].may_be_negative}
        for flow in self.flows:
            factor = self.expand(flow.rate).as_independent(
                TIME, *map(sympy.Symbol, self.compartments), as_Add=False
            )[0]
            causes = [
                name for name in moved if name not in signed and factor.has(sympy.Symbol(name))
            ]
            if (
                causes
                and self._number(factor).is_negative
                and not before._number(factor).is_negative
            ):
                yield flow, causes

    def _is_share(self, name: str) -> bool:
        """Whether a flow turns backwards as this parameter passes 1."""
        whole, beyond = (
            replace(self, parameters={**self.parameters, name: Parameter(name, value)})
            for value in (1.0, 1.001)
        )
        return any(beyond._reversed_flows(whole))

    def _number(self, expression: sympy.Expr) -> sympy.Expr:
        values = {sympy.Symbol(name): sympy.Float(value) for name, value in self.values.items()}
        return expression.subs(values)

    def with_preset(self, name: str | None, *, analysis: bool = False) -> "Model":
        if name is None:
            return self
        if name not in self.presets:
            raise unknown(f"preset of {self.name}", name, self.presets)
        preset = self.presets[name]
        overrides = {**preset.overrides, **(preset.analysis if analysis else {})}
        return replace(
            self.with_values(overrides),
            time_unit=preset.time_unit or self.time_unit,
            duration=preset.duration or self.duration,
        )

    def with_fitted(
        self,
        free: Iterable[str] = (),
        bounds: Mapping[str, tuple[float, float]] | None = None,
        priors: Mapping[str, str] | None = None,
    ) -> "Model":
        """Fit these parameters too, or fit them with other bounds or priors."""
        bounds, priors = bounds or {}, priors or {}
        parameters = dict(self.parameters)
        for name in [*free, *bounds, *priors]:
            if name not in parameters:
                raise unknown("parameter", name, parameters)
            old = self.parameters[name]
            prior = Prior.parse(priors[name], name) if name in priors else old.prior
            limits = bounds.get(name, old.bounds)
            if prior is None and limits is None:
                prior = _vague_prior(old)
            if limits is None and self._is_share(name):
                limits = 0.0, 1.0
            value = typical_value(prior, limits, old.value)
            parameters[name] = replace(
                old, value=value, prior=prior, bounds=limits, fixed=False, input=None
            )
        return replace(self, parameters=parameters)


def _fixed(parameter: Parameter, value: sympy.Expr) -> Parameter:
    if not value.is_number:
        raise InputError(f"{parameter.name}: a parameter's value must be a number, not '{value}'.")
    return replace(parameter, value=float(value), fixed=True, input=None)


def _vague_prior(parameter: Parameter) -> Prior:
    if parameter.value > 0:
        return Prior("lognormal", (float(sympy.log(parameter.value)), 1.0))
    raise InputError(
        f"'{parameter.name}' is {parameter.value:g}, which suggests no scale to fit it on. "
        "Give it a prior or bounds (--prior, --bound)."
    )
