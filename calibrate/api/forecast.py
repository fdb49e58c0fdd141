"""The verb `forecast`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from calibrate.api.epidemic import fit_epidemic, needs_epidemic, with_epidemic
from calibrate.api.fit_result import Fit
from calibrate.api.forecast_result import Forecast
from calibrate.api.issuing import issue
from calibrate.api.keywords import (
    as_list,
    as_opted,
    checked,
    settings_from,
    showing_options,
    whole_number,
)
from calibrate.api.national_rows import estimates_for_total
from calibrate.api.options import Options, Running, among
from calibrate.api.outputs import check_outputs, forecast_files
from calibrate.api.pooled_issuing import forecasts_of, with_ranking
from calibrate.api.pooling import for_every_place, pooled_places, wholes, with_places_found
from calibrate.api.record import record_of
from calibrate.api.reuse import check_nothing_lost, reused
from calibrate.api.selection import Data, read, require_known, split
from calibrate.api.updating import check_comparable, inherited, to_inherit, with_update
from calibrate.core.errors import InputError
from calibrate.core.forks import side_by_side
from calibrate.forecasting import (
    Forecaster,
    Goal,
    NamedChanges,
    Part,
    Plan,
    load_forecaster,
    read_scenarios,
)
from calibrate.forecasting.scenarios import check_lever
from calibrate.inference import Settings
from calibrate.model import JOINT
from calibrate.runs.batch import Execution, fit_run
from calibrate.runs.run import Run
from calibrate.runs.store import read_run
from calibrate.series import SERIES_NAMES, Dataset, Series


@showing_options
@as_opted
def forecast(
    data: Data | Fit | Forecast = None,
    model: str | Path | None = None,
    *,
    to: int | None = None,
    change: str | Sequence[str] = (),
    scenarios: str | Path | NamedChanges | None = None,
    joint: bool = False,
    pool: bool = False,
    from_run: str | Path | None = None,
    previous: str | Path | None = None,
    reach: str | None = None,
    lever: str | Sequence[str] = (),
    **options: Unpack[Options],
) -> Forecast:
    """Forecast rates per 100,000, by MCMC unless `method="lsq"`.

    Args:
        data: What `load` returns or takes, or an earlier `Fit` or `Forecast` to use without
            refitting. By default Malaysia's built-in figures.
        model: A built-in name, a model file, or a baseline: naive, drift or trend. By default the
            ensemble.
        to: The last year to forecast. By default five years after the data.
        change: Changes that make a scenario, such as "beta=-20%" or "detection=+25%@2027:2030".
        scenarios: Named lists of changes, or a TOML file of them.
        joint: Forecast all the series from one fit, by default of tb-joint.
        pool: Take the places as parts of one whole, which adds the location "total". A change
            may then name its places, as in "Sabah,Sarawak:detection=+25%".
        from_run: A saved run to forecast from, without refitting.
        previous: An earlier run to refit as it was set up, and to report the changes against.
        reach: A rate to reach by a year, such as "incidence=60@2035".
        lever: The parameters to try for `reach`, one at a time.
        options: See `Options`.

    Returns:
        A `Forecast`. Its `table` has the median and intervals for each year, and it has
        `impact`, `reach`, `milestones`, `backtest`, `fit`, `plot()` and `save(folder)`.

    Raises:
        InputError: The data or an option cannot be used.
        FitError: The model could not be solved or fitted.
    """
    options = checked(options)
    out, execution = options.get("out"), Execution(**among(options, Running))
    plan = Plan(
        to=None if to is None else whole_number("to", to),
        scenarios=tuple(read_scenarios(as_list(change), scenarios)),
        goal=Goal.parse(reach, as_list(lever)),
    )
    earlier = None if previous is None else read_run(Path(previous))
    chosen = None if model is None else load_forecaster(model)
    if isinstance(data, Fit | Forecast) or from_run is not None:
        if joint or (data is not None and from_run is not None):
            raise InputError(
                "A saved run has its own data and fit. Drop DATA and --joint, or --from-run."
            )
        saved = _saved(data, from_run)
        if pool and not saved.places:
            raise InputError("The saved run is not pooled. Drop --pool, or --from-run to refit.")
        run = with_epidemic(reused(saved, chosen, plan, options), Dataset(tuple(saved.series)))
        check_nothing_lost(saved, run, from_run, out)
    else:
        run = _unfitted(data, chosen, plan, joint, pool, earlier, options)
    run = replace(run, plan=with_places_found(run.plan or plan, run.places))
    _check_plan(run, plan)
    if earlier:
        check_comparable(earlier, run)
    reporting = out is not None or (earlier is not None and earlier.explanation is not earlier)
    check_outputs(out, forecast_files(run, needs_epidemic(run, reporting), updating=bool(earlier)))
    run = _fitted(run, execution, reporting)
    run = with_ranking(issue(run, forecasts_of(run)))
    return Forecast(with_update(run, earlier) if earlier else run).saved_to(out)


def _fitted(run: Run, execution: Execution, reporting: bool) -> Run:
    """One place's epidemic takes as long as all else, so the rest is done beside it."""
    plan, epidemic = run.plan or Plan(), run.epidemic
    is_due = epidemic and not epidemic.estimates and needs_epidemic(run, reporting)
    if not (is_due and run.one_place) or execution.scheduler:
        return fit_epidemic(fit_run(run, execution), execution, reporting)
    reported = [series for series in run.series if execution.out and plan.extends(series)]
    pieces: list[Callable[[], Any]] = [
        partial(fit_run, run, execution),
        partial(record_of, run, reported),
        partial(fit_epidemic, run, execution, reporting),
    ]
    fitted, past, explained = side_by_side(pieces)
    record = {"backtest": past} if len(past) and not fitted.failures else {}
    run = replace(run, parts=fitted.parts, failures=fitted.failures, epidemic=explained.epidemic)
    return replace(run, issued={**run.issued, **record})


def _saved(data: object, folder: str | Path | None) -> Run:
    if isinstance(data, Forecast):
        return data.fitted_run
    return data.run if isinstance(data, Fit) else read_run(Path(folder or ""))


def _check_plan(run: Run, plan: Plan) -> None:
    plan.check(run.series)
    model = (run.epidemic or run).model
    for name in plan.levers:
        if not model:
            raise InputError(
                f"Changes need a transmission model, which {run.forecaster.name} is not. Drop "
                "--model."
            )
        check_lever(model, name)
    fitted = {series.name for each in (run, run.epidemic) if each for series in each.series}
    if plan.goal and plan.goal.series not in fitted:
        raise InputError(
            f"--reach is for {plan.goal.series}, which is not among the series fitted. "
            "Name it with --series, or give data that have it."
        )


def _unfitted(
    data: Data,
    chosen: Forecaster | None,
    plan: Plan,
    joint: bool,
    pool: bool,
    earlier: Run | None,
    options: Options,
) -> Run:
    defaults, pool = Settings(method="mcmc"), pool or bool(earlier and earlier.places)
    options = for_every_place(options) if pool else options
    if earlier:
        chosen = chosen or earlier.forecaster
        defaults = replace(earlier.settings, persistence=defaults.persistence, profile=False)
        joint = joint or (earlier.is_joint and len(options.get("series", SERIES_NAMES)) > 1)
        loaded, options = inherited(earlier, data, options)
    else:
        loaded = read(data, options)
    forecaster = chosen or load_forecaster(JOINT if joint else "ensemble")
    usual = SERIES_NAMES[: 3 if joint or (plan.goal and plan.goal.series == "deaths") else 2]
    places, checks, national = Dataset(()), {}, tuple[Series, ...]()
    if pool:
        places, checks["national"] = pooled_places(loaded, options, usual, 3)
        every, loaded = loaded, wholes(places.series)
        national = estimates_for_total(every, places, loaded.series[0])
    parts = split(loaded, options, usual, 3, joint)
    Dataset(tuple(series for part in parts for series in part.series)).require_confirmed()
    settings = settings_from(options, defaults)
    reading = to_inherit(options)
    run = Run(forecaster, settings, tuple(map(Part, parts)), reading, plan=plan)
    run = replace(run, places=places.series, issued=checks)
    run = with_epidemic(run, Dataset((*loaded.series, *national)))
    require_known(
        settings,
        [(each.model, part.data) for each in (run, run.epidemic) if each for part in each.parts],
    )
    return run
