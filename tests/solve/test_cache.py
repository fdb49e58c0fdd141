import os
import subprocess
import sys

import pytest

SOLVE = """
from calibrate.model import load_model
from calibrate.solve import trajectory
print(trajectory(load_model("sir").with_preset("paper"))["I"].iloc[-1])
"""


def start(cache):
    environment = os.environ | {"CALIBRATE_CACHE": str(cache)}
    return subprocess.Popen([sys.executable, "-c", SOLVE], env=environment, stdout=subprocess.PIPE)


def answer(process):
    return float(process.communicate(timeout=300)[0])


def test_processes_share_a_new_cache_and_survive_its_damage(tmp_path):
    racing = [start(tmp_path), start(tmp_path)]
    assert [answer(process) for process in racing] == pytest.approx([25629.5] * 2, abs=0.1)
    compiled = list(tmp_path.rglob("*.nbc"))
    assert compiled
    for path in compiled:
        path.write_bytes(b"damaged")
    assert answer(start(tmp_path)) == pytest.approx(25629.5, abs=0.1)


def test_a_cache_that_cannot_be_written_only_costs_time(write):
    assert answer(start(write("file", "") / "cache")) == pytest.approx(25629.5, abs=0.1)
