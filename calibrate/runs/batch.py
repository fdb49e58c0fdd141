"""Work on many places: one failure stops nothing, and finished work survives a kill."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from numpy.linalg import LinAlgError

from calibrate.core.errors import FitError, InputError
from calibrate.core.fingerprints import code_fingerprint, fingerprint
from calibrate.core.forks import side_by_side
from calibrate.core.messages import Message, collecting_warnings, relay, warn
from calibrate.core.progress import progress
from calibrate.core.spelling import naming_flags
from calibrate.forecasting import Forecaster
from calibrate.inference import Settings
from calibrate.runs import records
from calibrate.runs.folder import WORK, write_durably
from calibrate.runs.parallel import run_tasks
from calibrate.runs.records import Files
from calibrate.runs.run import Run, left_out
from calibrate.runs.store import versions
from calibrate.series import Dataset

Work = Callable[[Dataset], Files]


@dataclass(frozen=True)
class Execution:
    """Where the work is done, and where finished places are kept."""

    jobs: int = 1
    scheduler: str | None = None
    out: str | Path | None = None


@dataclass(frozen=True)
class _Outcome:
    files: Files
    warnings: list[Message]
    error: Exception | None = None


def fit_run(run: Run, execution: Execution, stage: str = "fits") -> Run:
    """The run with its parts fitted, unless they already are. Those that fail are left out."""
    if run.estimates:
        return run
    forecaster, settings, data = run.forecaster, run.settings, [part.data for part in run.parts]
    recipe = forecaster.name, forecaster.fingerprint, records.settings_record(settings)
    done, failures = run_batch(partial(_fit, forecaster, settings), recipe, data, execution, stage)
    if run.is_joint:
        warn(
            "dependent_series",
            "WHO derives its estimates of incidence and deaths partly from the notifications, so "
            "the series are not independent evidence. The joint fit treats WHO's bounds as one "
            "error shared by all years, but its intervals may still be too narrow.",
        )
    parts = (records.part_from(each, run.model, settings, files) for each, files in done)
    return replace(run, parts=tuple(parts), failures=(*run.failures, *failures))


def _fit(forecaster: Forecaster, settings: Settings, data: Dataset) -> Files:
    estimate = forecaster.fit(data, settings).estimate
    for warning in estimate.warnings if estimate else ():
        relay(warning)
    return records.estimate_files(estimate) if estimate else {}


def run_batch(
    work: Work, recipe: object, parts: Sequence[Dataset], execution: Execution, stage: str
) -> tuple[list[tuple[Dataset, Files]], tuple[Message, ...]]:
    """The parts that succeeded with their files, and a message for each that did not.

    `recipe` is everything besides the data and the code that decides the files. A command that
    runs several batches names each one's `stage`, so that they keep their work apart.
    """
    made_by = fingerprint(recipe, versions(), code_fingerprint())
    keyed = {f"{stage}-{fingerprint(made_by, records.data_record(p))}.json": p for p in parts}
    # The few fits of one place are not worth fresh processes, or keeping for a rerun.
    many = len({location for part in parts for location in part.locations}) > 1
    store = Path(execution.out) / WORK if execution.out and many else None
    outcomes = {key: kept for key in keyed if store and (kept := _recall(store / key))}
    if outcomes:
        template = "Resuming: {done} of {wanted} fits were already finished in {folder}."
        warn("resuming", template, done=len(outcomes), wanted=len(keyed), folder=execution.out)
    tasks = {key: partial(_attempt, work, keyed[key]) for key in keyed if key not in outcomes}
    if many or execution.scheduler:
        finished = run_tasks(tasks, execution.jobs, execution.scheduler)
    else:
        finished = zip(tasks, side_by_side([*tasks.values()]), strict=True)
    with progress("Places", shown=many) as report:
        for key, outcome in finished:
            outcomes[key] = outcome
            if store and not outcome.error:
                _keep(store / key, outcome)
            report(len(outcomes) / len(keyed))
    for path in store.glob(f"{stage}-*") if store else ():
        if path.name not in keyed:
            path.unlink(missing_ok=True)
    return _gather([(part, outcomes[key]) for key, part in keyed.items()])


def _attempt(work: Work, part: Dataset) -> _Outcome:
    # Flags are respelled where the messages are shown, which may be in another process.
    with collecting_warnings() as warnings, naming_flags():
        try:
            return _Outcome(work(part), warnings)
        except (InputError, FitError) as error:
            return _Outcome({}, warnings, error)
        except (ArithmeticError, LinAlgError) as error:
            return _Outcome({}, warnings, FitError(f"The fit broke down numerically: {error}."))


def _gather(
    outcomes: list[tuple[Dataset, _Outcome]],
) -> tuple[list[tuple[Dataset, Files]], tuple[Message, ...]]:
    errors = [outcome.error for _, outcome in outcomes if outcome.error]
    if len(errors) == len(outcomes):
        raise errors[0]
    failures = []
    for part, outcome in outcomes:
        label = " ".join([*part.locations, *(series.name for series in part.series)])
        for message in outcome.warnings:
            relay(message.about(label) if len(outcomes) > 1 else message)
        if outcome.error:
            failures.append(left_out(label, outcome.error))
            relay(failures[-1])
    done = [(part, outcome.files) for part, outcome in outcomes if not outcome.error]
    return done, tuple(failures)


def _keep(path: Path, outcome: _Outcome) -> None:
    files = {name: content.decode() for name, content in outcome.files.items()}
    warnings = [(each.code, each.template, records.plain(each.fields)) for each in outcome.warnings]
    write_durably(path, json.dumps({"files": files, "warnings": warnings}).encode())


def _recall(path: Path) -> _Outcome | None:
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):  # absent, or cut short by a kill
        return None
    warnings = [Message(code, template, **fields) for code, template, fields in record["warnings"]]
    return _Outcome({name: text.encode() for name, text in record["files"].items()}, warnings)
