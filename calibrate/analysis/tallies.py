"""Compartments that only count, such as cumulative cases, and so never come to rest."""

from dataclasses import replace
from functools import lru_cache

from calibrate.model import Model


@lru_cache(maxsize=32)
def without_tallies(model: Model) -> Model:
    """The model less the compartments that fill without end and on which no rate depends."""
    used = {symbol.name for flow in model.flows for symbol in model.expand(flow.rate).free_symbols}
    idle = model.compartments.keys() - used - {flow.source for flow in model.flows}
    entries = {flow.target for flow in model.flows if flow.source is None}
    # With no births, those who end in an idle compartment are still part of the population.
    tallies = (idle if entries - idle else idle & entries) - set(model.infected)
    if not tallies:
        return model
    flows = (replace(f, target=None) if f.target in tallies else f for f in model.flows)
    return replace(
        model,
        compartments={n: start for n, start in model.compartments.items() if n not in tallies},
        definitions={**model.definitions, **{n: model.compartments[n] for n in tallies}},
        flows=tuple(flow for flow in flows if flow.source or flow.target),
    )
