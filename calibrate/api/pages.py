"""What goes on each result's page, and in which order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from calibrate.evaluation.ranking import contrast, summarise
from calibrate.report import explanations, views, wording
from calibrate.report.page import Block, Picture, Sections, render_page
from calibrate.report.records import Files
from calibrate.report.run import versions
from calibrate.series import Dataset, Series

if TYPE_CHECKING:
    from calibrate.api.compare import Comparison
    from calibrate.api.fit import Fit
    from calibrate.api.forecast_result import Forecast


def forecast_page(result: "Forecast", files: Files) -> bytes:
    series, estimates = result.run.series, result.fit.estimates if result.fit else ()
    sections: Sections = {
        "": [
            *(warning for estimate in estimates for warning in estimate.warnings),
            Picture(
                "forecast", "The data, and the forecast with its intervals.", not result.one_place
            ),
        ],
        "Forecast": [
            explanations.INTERVALS,
            *_by_series(result.table, views.forecast_view),
            wording.forecast_notes(result.outlooks) + result.cautions,
            list(result.failures),
        ],
        "Cases averted": [views.averted_view(result.averted)] if result.scenarios else [],
        "Since the earlier forecast": _update(result),
        "How such forecasts fared in past years": _past_record(result),
        "End TB milestones": (
            [explanations.MILESTONES, views.milestones_view(result.milestones)]
            if len(result.milestones)
            else []
        ),
        **(_fit_sections(result.fit) if result.fit else {}),
        **_closing(series, wording.provenance(result.run)),
    }
    return render_page(
        f"TB forecast: {_places(series)}", wording.headline(result.baselines), sections, files
    )


def _update(result: "Forecast") -> list[Block]:
    if not result.update:
        return []
    tables = [
        table.rename(columns=lambda name: name.replace("_", " "))
        for table in vars(result.update).values()
    ]
    return [result.update.notes, *tables]


def _past_record(result: "Forecast") -> list[Block]:
    if not result.one_place:
        return [
            "For many places, `calibrate compare --country all` gives each one's record against "
            "naive."
        ]
    if result.backtest.empty:
        return ["There are too few years to test forecasts on the past."]
    verdicts = []
    for name, rows in result.backtest.groupby("series", sort=False):
        winner = (
            " Naive has the better score." if rows["wis"].sum() > rows["naive_wis"].sum() else ""
        )
        comparison = contrast(result.run.forecaster, rows, "naive", rows["naive_wis"])
        verdicts.append(f"{str(name).capitalize()}: {comparison}{winner}")
    return [
        explanations.SCORES,
        *verdicts,
        views.scores_view(summarise(result.backtest, ["series", "model"])),
        Picture(
            "backtest",
            "Forecasts from past years, against what happened. Each series is fitted alone.",
        ),
        wording.backtest_notes(result.backtest, replace(result.run.settings, method="lsq")),
    ]


def fit_page(result: "Fit", files: Files) -> bytes:
    series, model = result.run.series, result.estimates[0].problem.model
    status = result.table["status"]
    determined, fitted = status.str.startswith("determined").sum(), (status != "fixed").sum()
    lead = [
        f"{model.title} was fitted to {_places(series)}.",
        f"The data determine {determined} of the {fitted} fitted values.",
        *(warning for estimate in result.detailed for warning in estimate.warnings),
    ]
    sections = {
        **_fit_sections(result),
        **_closing(series, [*wording.provenance(result.run), *result.failures]),
    }
    return render_page(f"Fit of {model.name}: {_places(series)}", lead, sections, files)


def _fit_sections(fit: "Fit") -> Sections:
    def pictures(kind: str, caption: str, wide: bool = True) -> list[Block]:
        names = [name for name in fit.figures if name.partition("-")[0] == kind]
        return [
            Picture(n, f"{caption}{n.removeprefix(kind).replace('-', ', for ', 1)}.", wide)
            for n in names
        ]

    model, table = fit.estimates[0].problem.model, fit.table
    persistent = any(target.noise == "persistent" for target in fit.estimates[0].problem.targets)
    fitted = table[table["status"] != "fixed"]
    meanings = [
        (
            name,
            parameter.description,
            str(parameter.prior or "flat") if parameter.fitted else f"fixed at {parameter.value:g}",
        )
        for name, parameter in model.parameters.items()
    ]
    return {
        "The fit and its residuals": [
            explanations.CURVE if persistent else "",
            *pictures("fit", "The fitted curve", wide=not fit.detailed),
            *(wording.findings(estimate, fit.r0) for estimate in fit.detailed),
        ],
        "What the data determine": [
            explanations.STATUS,
            *_by_series(fitted, views.parameters_view),
            *pictures("profiles", "Profile likelihoods"),
        ],
        "Convergence": [
            wording.convergence(fit.estimates)
            or (
                "Every MCMC run converged."
                if fit.estimates[0].convergence
                else "Least squares was used, so there is no MCMC run to check."
            ),
            *pictures("trace", "Independent runs of the sampler, which should overlap"),
            *pictures("corner", "Posterior draws of the parameters most tied to others"),
        ],
        "The model": [
            f"{model.title}. {model.description}",
            Picture("diagram", "Compartments and the flows between them.", wide=True),
            Picture("equations", "The equations.", wide=True),
            pd.DataFrame(meanings, columns=["Parameter", "Meaning", "Prior or value"]),
            f"Source: {model.source}." if model.source else "",
        ],
    }


def comparison_page(result: "Comparison", files: Files) -> bytes:
    overall, verdict = result.overall, result.verdict
    sections: Sections = {
        "": [Picture("ranking", "The forecasters, best first.")],
        "Backtest": [
            explanations.SCORES,
            views.scores_view(overall),
            wording.backtest_notes(result.forecasts, result.settings),
        ],
        "By horizon": [
            "The score relative to naive, and in brackets the share of outcomes inside the 95% "
            "interval.",
            views.horizons_view(result.by_horizon, overall["model"]),
            Picture("horizons", "The best forecasters at each horizon."),
        ],
        "Each origin's forecast": [
            Picture("origins", "Past forecasts against what happened.", wide=True)
        ],
        "By place": [views.scores_view(result.table)] if len(result.series) > 1 else [],
        "Fit to all the years": [explanations.GOODNESS, views.goodness_view(result.table)],
        **_closing(result.series, [*wording.sources(result.series), *result.failures]),
    }
    return render_page(f"TB models compared: {_places(result.series)}", verdict, sections, files)


def _closing(series: Sequence[Series], provenance: list[str]) -> Sections:
    blocks: list[Block] = [provenance]
    if len({each.location for each in series}) == 1:
        table = Dataset(tuple(series)).table
        rates = table.pivot_table("per_100k", "year", "series", sort=False).add_suffix(
            " per 100,000"
        )
        counted = table[table["series"] == series[0].name].set_index("year")[
            ["count", "population"]
        ]
        data = counted.dropna(axis="columns", how="all").rename(columns={"count": series[0].name})
        blocks += [explanations.TWO_RATES, data.join(rates, how="outer").reset_index()]
    made_with = ", ".join(f"{name} {version}" for name, version in versions().items())
    return {
        "The data": blocks,
        "Limits": [explanations.LIMITS if series else "", f"Made with {made_with}."],
    }


def _by_series(table: pd.DataFrame, view: Callable[[pd.DataFrame], pd.DataFrame]) -> list[Block]:
    blocks: list[Block] = []
    for name, rows in table.groupby("series", sort=False):
        blocks += [f"For {wording.TITLES.get(str(name), str(name))}:", view(rows)]
    return blocks


def _places(series: Sequence[Series]) -> str:
    names = list(dict.fromkeys(each.place for each in series))
    return f"{len(names)} places" if len(names) > 3 else ", ".join(names) or "measurements by time"
