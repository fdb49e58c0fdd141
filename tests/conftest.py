import io
import os
from dataclasses import dataclass
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the command line does

import numpy as np
import pandas as pd
import pytest

from calibrate.cli import main


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def table(self):
        assert self.code == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


@pytest.fixture
def run(capsys):
    """Run the command line in this process."""

    def invoke(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return invoke


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the publishers' files and reference problems are not at ../shared")
    return folder


DECAY = """
title = "A steady inflow that decays"
[compartments]
N = 1
[parameters]
level = { value = 50, bounds = [0, 1000] }
fall = { value = 0.01, bounds = [-1, 1] }
[flows]
onset = { to = "N", rate = "level * exp(-fall * t) * N / 100000" }
exit = { from = "N", rate = "level * exp(-fall * t) * N / 100000" }
[outputs]
incidence = { flow = "onset", per = "N" }
"""


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write_file


@pytest.fixture
def decay(write):
    """A model file whose yearly rate has a closed form, with the noise and edits asked for."""

    def model(noise="persistent", *edits):
        text = DECAY.replace('per = "N" }', f'per = "N", noise = "{noise}" }}')
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        return write("decay.toml", text)

    return model


@pytest.fixture
def places(tmp_path):
    """A table of made-up states with falling rates."""

    def table(count=3, extra=""):
        random = np.random.default_rng(5)
        rows = [
            f"State {number},{2006 + age},{random.poisson(900 * 0.97**age)},1000000"
            for number in range(count)
            for age in range(14)
        ]
        path = tmp_path / "states.csv"
        path.write_text("\n".join(["state,year,cases,population", *rows, extra]))
        return path

    return table
