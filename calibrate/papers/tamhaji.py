"""Tamhaji and Hamdan (2023): BSEIR with immigration."""

from collections.abc import Iterator

from calibrate.analysis import Runs, Study, run_sweep, study
from calibrate.papers.claims import (
    Claim,
    Paper,
    Plot,
    by_formula,
    paper_model,
    printed,
    stated,
    unprinted,
)
from calibrate.papers.readings import at_time, rising

_PEOPLE_IN_2020 = 32_657_300
_R0 = "beta*k*epsilon / ((p*(mu + alpha) + k) * (epsilon + mu + alpha) * (gamma + mu + d + alpha))"
_INDICES = {  # Table 3: with immigration, and without
    "p": ("-0.6984", "-0.0867"),
    "k": ("0.6621", "0.0822"),
    "beta": ("1.0000", "1.0000"),
    "mu": ("-0.03721", "-0.09098"),
    "epsilon": ("0.0722", "0.00354"),
    "d": ("-0.02787", "-0.03092"),
    "gamma": ("-0.8685", "-0.9638"),
    "alpha": ("-0.8209", None),
}


def recompute() -> Paper:
    models = {"with": paper_model("bseir-immigration"), "without": paper_model("bseir")}
    studies = {case: study(model) for case, model in models.items()}
    runs = {case: run_sweep(model) for case, model in models.items()}
    return Paper(
        "Tamhaji and Hamdan (2023): BSEIR with immigration in Malaysia",
        "N is the current total of the five compartments. The figures' span of ten years is an "
        "assumption.",
        [*_inputs(runs["with"]), *_r0(studies), *_indices(studies), *_figures(runs)],
        {
            "figure-3": Plot("Figure 3: with immigration", runs["with"]),
            "figure-4": Plot("Figure 4: without immigration", runs["without"]),
            "figure-5a": Plot("Figure 5(a): with immigration", runs["with"], ("I",)),
            "figure-5b": Plot("Figure 5(b): without immigration", runs["without"], ("I",)),
            "figure-6": Plot("Figure 6: with immigration", runs["with"], tuple("BSER")),
            "figure-7": Plot("Figure 7: without immigration", runs["without"], tuple("BER")),
            "figure-8": Plot("Figure 8: sensitivity indices, with immigration", studies["with"]),
        },
    )


def _inputs(runs: Runs) -> Iterator[Claim]:
    yield printed("mu from 166,507 deaths", "0.0051", 166_507 / _PEOPLE_IN_2020)
    yield printed("b from 472,608 births", "0.0145", 472_608 / _PEOPLE_IN_2020)
    yield printed("Lambda as b N", "473531", 0.0145 * _PEOPLE_IN_2020)
    share = "A share of the population, which the model uses as a yearly inflow of ill people."
    yield printed("alpha from 3,476,560 migrants", "0.1065", 3_476_560 / _PEOPLE_IN_2020, share)
    total = sum(at_time(runs, name, 0)[0] for name in runs.model.compartments)
    yield printed("Starting population, 2013", "30904952", total)


def _r0(studies: dict[str, Study]) -> Iterator[Claim]:
    found, values = studies["with"], studies["with"].model.values
    yield printed("R0 without immigration", "0.9", studies["without"].r0)
    why = "The paper's formula (6) at its Table 2 gives the computed value. TB persists by import."
    yield printed("R0 with immigration", "1.955", found.r0, why)
    yield by_formula("R0 with immigration (6)", _R0, values, found.r0)
    yield stated(
        "A disease-free equilibrium exists with immigration",
        any(each.kind == "disease_free" for each in found.equilibria),
        "The inflow alpha N keeps I above zero. (6) and (16) hold with that inflow off and alpha "
        "kept in the outflows.",
    )
    for name, formula in {"B": "Lambda*p/k", "S": "Lambda/(mu + alpha)"}.items():
        item = f"Disease-free {name} (16) with the import off"
        yield by_formula(item, formula, values, found.disease_free[name])
    stable = studies["without"].equilibria[0].stable
    yield stated("Without immigration the disease-free state is stable", stable)


def _indices(studies: dict[str, Study]) -> Iterator[Claim]:
    for column, (case, found) in enumerate(studies.items()):
        for name, row in _INDICES.items():
            if digits := row[column]:
                item = f"Sensitivity index of {name}, {case} immigration"
                index = found.sensitivity[name]
                claim = printed(item, digits, index)
                if claim.verdict == "differs":
                    lacks_p = "The printed value lacks the factor p of definition (22)."
                    slip = "Definition (22) applied to formula (6) gives the computed value."
                    claim = printed(item, digits, index, lacks_p if name == "p" else slip)
                yield claim
    index = studies["with"].sensitivity["beta"]
    why = (
        "The conclusion's wording; the paper's own index of +1 and its discussion say the reverse."
    )
    yield stated("Increasing the transmission rate reduces infection", index < 0, why, index)


def _figures(runs: dict[str, Runs]) -> Iterator[Claim]:
    for case, each in runs.items():
        for year in (1, 10):
            ill = at_time(each, "I", year)[0]
            note = f"{ill / at_time(each, 'I', 0)[0]:.3g} times the starting number."
            yield unprinted(f"I at year {year}, {case} immigration", ill, note)
        yield stated(f"B rises, {case} immigration", rising(each.table["B"].to_numpy()))
    ill = {case: each.table["I"].to_numpy() for case, each in runs.items()}
    yield stated("I grows with immigration", ill["with"][-1] > ill["with"][0])
    yield stated("I falls without immigration", rising(-ill["without"]))
