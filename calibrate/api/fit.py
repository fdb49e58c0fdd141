"""The verb `fit`."""

from pathlib import Path
from typing import Unpack

from calibrate.api.fit_result import Fit
from calibrate.api.keywords import as_opted, checked, settings_from, showing_options
from calibrate.api.options import Options, Running, among
from calibrate.api.outputs import check_outputs, fit_files
from calibrate.api.selection import Data, read, require_known, split
from calibrate.core.errors import InputError
from calibrate.forecasting import NAMED, Mechanistic, Part
from calibrate.inference import Settings
from calibrate.model import JOINT, load_model
from calibrate.runs.batch import Execution, fit_run
from calibrate.runs.run import Run
from calibrate.series import SERIES_NAMES


@showing_options
@as_opted
def fit(
    data: Data = None,
    model: str | Path | None = None,
    *,
    joint: bool = False,
    profile: bool = False,
    **options: Unpack[Options],
) -> Fit:
    """Estimate a model's parameters, by least squares unless `method="mcmc"`.

    Args:
        data: What `load` returns, or what it takes. By default Malaysia's built-in figures.
        model: A built-in name, or the path of a model file. By default tb, or for a joint fit
            tb-joint.
        joint: Fit all the series together, not the notifications alone.
        profile: Add profile-likelihood intervals.
        options: See `Options`.

    Returns:
        A `Fit`. Its `table` has each parameter's estimate, 95% interval and status, and it has
        `r0`, `draws`, `lmfit`, `to_arviz()`, `plot()` and `save(folder)`.

    Raises:
        InputError: The data or an option cannot be used.
        FitError: The model could not be solved or fitted.
    """
    options = checked(options)
    if isinstance(model, str) and model in NAMED:
        raise InputError(f"{model} has no parameters to fit. Use it with forecast or compare.")
    forecaster = Mechanistic(load_model(model or (JOINT if joint else "tb")))
    settings = settings_from(options, Settings(profile=profile))
    parts = split(read(data, options), options, SERIES_NAMES, 3 if joint else 1, joint)
    require_known(settings, [(forecaster.model, part) for part in parts])
    run = Run(forecaster, settings, tuple(map(Part, parts)))
    check_outputs(options.get("out"), fit_files(run))
    return Fit(fit_run(run, Execution(**among(options, Running)))).saved_to(options.get("out"))
