"""The verb `models`."""

import pandas as pd

from calibrate.model import BUILT_IN, load_model


def models() -> pd.DataFrame:
    """The built-in models: each one's name, title, compartments, fitted parameters and presets."""
    rows = [
        (
            model.name,
            model.title,
            " ".join(model.compartments),
            " ".join(name for name, parameter in model.parameters.items() if parameter.fitted),
            " ".join(model.presets),
        )
        for model in map(load_model, BUILT_IN)
    ]
    return pd.DataFrame(rows, columns=["model", "title", "compartments", "fitted", "presets"])
