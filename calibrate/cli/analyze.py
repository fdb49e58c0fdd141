"""`calibrate analyze`."""

import json
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from calibrate.cli.options import FromRun, Out, Preset, Set, Style, assignments
from calibrate.cli.output import save, say, show

if TYPE_CHECKING:
    from calibrate.analysis import Equilibrium
    from calibrate.api.analyze import Analysis

_LARGEST_JACOBIAN = 16  # compartments

ModelName = Annotated[
    str | None, Argument(metavar="[MODEL]", help="A built-in name or a model file.")
]
Threshold = Annotated[
    list[str] | None, Option(metavar="NAME", help="Find the value at which R0 = 1. Repeatable.")
]
Time = Annotated[float | None, Option(metavar="T", help="Freeze time-varying rates at this time.")]
Country = Annotated[str | None, Option(metavar="CODE", help="Which place of the saved run.")]
Series = Annotated[str | None, Option(metavar="NAME", help="Which series of the saved run.")]
Format = Annotated[Style, Option("--format", help="json prints everything, csv the main table.")]


def analyze(
    model: ModelName = None,
    preset: Preset = None,
    values: Set = None,
    threshold: Threshold = None,
    time: Time = None,
    from_run: FromRun = None,
    country: Country = None,
    series: Series = None,
    style: Format = Style.table,
    out: Out = None,
) -> None:
    """Find R0, its sensitivity and thresholds, and the equilibria with their stability."""
    from calibrate.api.analyze import analyze

    result = analyze(
        model,
        preset=preset,
        values=assignments(values, "--set"),
        threshold=threshold,
        from_run=from_run,
        time=time,
        country=country,
        series=series,
    )
    if style == Style.json:
        print(json.dumps(result.as_dict(), indent=1, allow_nan=False))
    elif style == Style.csv:
        show(result.table, style)
    else:
        _show_readable(result)
    say(result.notes, style)
    save(result, out)


def _show_readable(result: "Analysis") -> None:
    from calibrate.analysis import equations_text

    say([result.model.title, "", *(f"  {line}" for line in equations_text(result.model)), ""])
    say([f"R0 = {result.r0:.6g}", *([f"   = {result.formula.text}"] if result.formula else [])])
    show(result.table)
    for equilibrium in result.equilibria:
        _show_equilibrium(equilibrium)


def _show_equilibrium(found: "Equilibrium") -> None:
    import pandas as pd

    roots = (f"{z:.4g}".replace("j", "i") if z.imag else f"{z.real:.4g}" for z in found.eigenvalues)
    determinants = ", ".join(f"{determinant:.4g}" for determinant in found.hurwitz)
    conditions = "all positive" if all(d > 0 for d in found.hurwitz) else "not all positive"
    lines = {
        "State": ", ".join(f"{name} = {size:.6g}" for name, size in found.state.items()),
        "Eigenvalues": ", ".join(roots),
        "Characteristic polynomial": _polynomial(found.polynomial.tolist()),
        "Routh-Hurwitz determinants": f"{determinants or 'none'}: {conditions}",
    }
    say([f"{found.kind.replace('_', '-').capitalize()} equilibrium: {found.verdict}"])
    say(f"  {name}: {text}" for name, text in lines.items())
    if len(found.state) > _LARGEST_JACOBIAN:
        say(["  The Jacobian is too large to show. Use --out or --format json."])
        return
    jacobian = pd.DataFrame(found.jacobian, columns=list(found.state))
    jacobian.insert(0, "Jacobian of", [f"d{name}/dt" for name in found.state])
    show(jacobian)


def _polynomial(coefficients: list[float]) -> str:
    powers = ["", " x", *(f" x^{power}" for power in range(2, len(coefficients)))]
    terms = zip(coefficients, reversed(powers), strict=True)
    text = " ".join(f"{'-' if c < 0 else '+'} {abs(c):.4g}{power}" for c, power in terms if c)
    return text.removeprefix("+ 1 ")
