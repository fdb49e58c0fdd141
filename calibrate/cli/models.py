"""`calibrate models`."""

from typing import Annotated

from typer import Argument

from calibrate.cli.options import Format, Style
from calibrate.cli.output import show


def models(
    model: Annotated[
        str | None, Argument(metavar="[MODEL]", help="Print this model's file.")
    ] = None,
    style: Format = Style.table,
) -> None:
    """List the built-in models, or print one's file to copy."""
    from calibrate.api.models import models
    from calibrate.model import load_model

    if model is None:
        show(models(), style)
    else:
        print(load_model(model).text, end="")
