"""Work that is shared with forks gives what it would give if done in turn."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import pytest

from calibrate.core import forks
from calibrate.core.errors import InputError
from calibrate.core.forks import side_by_side
from calibrate.core.messages import collecting_warnings, warn

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),
]


@pytest.fixture
def both(monkeypatch):
    """Makes pieces wait for each other, so that the parent cannot take them all."""
    monkeypatch.setattr(forks, "_processes", lambda: 2)
    barrier, parent = multiprocessing.get_context("fork").Barrier(2), os.getpid()

    def meet():
        barrier.wait(30)
        return os.getpid() != parent

    return meet


def test_values_and_warnings_come_back_in_order(both):
    def piece(number):
        warn(f"code{number}", "Piece {number}", number=number)
        return number, both()

    with collecting_warnings() as warnings:
        numbers, forked = zip(*side_by_side([partial(piece, n) for n in range(6)]), strict=True)
    assert numbers == tuple(range(6))
    assert sum(forked) == 3
    assert [each.code for each in warnings] == [f"code{number}" for number in range(6)]
    assert not multiprocessing.active_children()


def test_the_piece_of_a_killed_fork_is_done_again(both):
    parent = os.getpid()

    def fragile():
        if os.getpid() != parent and both():
            os.kill(os.getpid(), signal.SIGKILL)
        return "done"

    assert side_by_side([fragile, both]) == ["done", False]


def test_the_first_fault_is_the_one_raised_whoever_meets_it(both, capfd):
    def fail(text):
        raise InputError(text)

    with pytest.raises(InputError, match="first"):
        side_by_side([partial(fail, "first"), partial(fail, "second")])
    assert not capfd.readouterr().err


def test_an_interrupt_ends_the_forks_at_once(both):
    def interrupted():
        both()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        side_by_side([lambda: both() and time.sleep(600), interrupted])
    assert not multiprocessing.active_children()


def test_nothing_forks_unasked_or_beside_another_thread(monkeypatch):
    monkeypatch.setattr(forks, "available_cores", lambda: 2)
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    assert forks._processes() == 1
    with forks.using_processes(8):
        assert forks._processes() == 2
        monkeypatch.setattr(threading, "active_count", lambda: 2)
        assert forks._processes() == 1


@pytest.mark.slow
def test_a_saved_forecast_is_the_same_on_one_process_and_on_two(tmp_path):
    def saved(jobs):
        flags = f"forecast --since 2010 --max-steps 40 --change beta=-20% --jobs {jobs} --out out"
        (home := tmp_path / str(jobs)).mkdir()
        command = [sys.executable, "-m", "calibrate", *flags.split()]
        done = subprocess.run(command, cwd=home, capture_output=True, check=True)
        # A workbook holds the time of its writing, and the folder's manifest its checksum.
        files = (p for p in home.rglob("*.*") if p.is_file() and ".calibrate" not in p.parts)
        kept = {str(p.relative_to(home)): p.read_bytes() for p in files if p.suffix != ".xlsx"}
        return kept | {"stdout": done.stdout, "stderr": done.stderr}

    one, two = saved(1), saved(2)
    assert one.keys() == two.keys() > {"out/report.html", "out/run/epidemic/1/draws.csv"}
    assert [name for name in one if one[name] != two[name]] == []
