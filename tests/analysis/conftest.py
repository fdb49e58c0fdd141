from pathlib import Path

import pytest

from calibrate.model import load_model, parse_model

_SIS = """
title = "A test"
infected = {infected}
[compartments]
{compartments}
[parameters]
beta = 2
gamma = 1
mu = 0.1
c = 0.1
[flows]
{flows}
"""


@pytest.fixture
def reinfection():
    return load_model(Path(__file__).parent / "models" / "reinfection.toml")


@pytest.fixture
def build():
    """A model from flows written as "S > I: rate". A leading ! marks a new infection."""

    def flow(number, text):
        ends, rate = text.lstrip("!").split(":")
        named = zip(("from", "to"), map(str.strip, ends.split(">")), strict=True)
        keys = [f'{key} = "{name}"' for key, name in named if name]
        new = str(text.startswith("!")).lower()
        return f'f{number} = {{ {", ".join(keys)}, rate = "{rate}", new_infection = {new} }}'

    def model(*flows, infected=("I",), **start):
        start = start or {"S": 0.99, "I": 0.01}
        return parse_model(
            _SIS.format(
                infected=list(infected),
                compartments="\n".join(f'"{name}" = {size}' for name, size in start.items()),
                flows="\n".join(flow(number, text) for number, text in enumerate(flows)),
            )
        )

    return model
