"""Whole commands against a release that is installed beside this one.

The two take turns, so that a machine's changing load falls on both, and only ratios within one run
are reported. Each command first runs once untimed, to compile. Needs Linux.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
import time
import venv
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from platformdirs import user_cache_path

ROOT = Path(__file__).parents[1]
COMMANDS = {
    "forecast": "forecast",
    "lsq": "forecast --method lsq",
    "report": "forecast --out results",
    "compare": "compare",
    "joint": "fit --joint --disrupted none --method mcmc --model",
}


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor: float
    megabytes: float
    converged: bool


def installed(revision: str, home: Path) -> Path:
    """The Python of an environment that has the revision, and this one's libraries' versions."""
    python = home / "bin" / "python"
    if not (home / "bin" / "calibrate").exists():
        venv.create(home, with_pip=True)
        source, pins = home / "source.tar", home / "constraints.txt"
        subprocess.run(["git", "archive", "-o", source, revision], cwd=ROOT, check=True)
        listing = (
            sys.executable,
            "-m",
            "pip",
            "list",
            "--format=freeze",
            "--exclude",
            "tb-calibrate",
        )
        pins.write_bytes(subprocess.check_output(listing))
        subprocess.run([python, "-m", "pip", "install", "-q", "-c", pins, source], check=True)
    return python


def resident(pid: int) -> float:
    """Megabytes of a process and its children. Pages that they share count once for each."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        parents = {
            p.parent.name: p.read_text().rpartition(")")[2].split()[1]
            for p in Path("/proc").glob("[0-9]*/stat")
        }
    except OSError:  # one has just ended
        return 0.0
    children = (int(child) for child, parent in parents.items() if int(parent) == pid)
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20 + sum(map(resident, children))


def cost(python: Path, arguments: list[str], environment: dict[str, str]) -> Cost:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [python, "-m", "calibrate", *arguments],
            cwd=folder,
            env=environment,
            stdout=output,
            stderr=output,
        )
        sizes, ended = [], threading.Event()

        def watch() -> None:
            while not ended.wait(0.5):
                sizes.append(resident(process.pid))

        threading.Thread(target=watch, daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        ended.set()
        seconds, process.returncode = time.perf_counter() - start, status
        output.seek(0)
        said = output.read().decode()
    converged = "NOT CONVERGED" not in said
    if status and converged:
        sys.exit(f"{' '.join(arguments)} failed under {python}:\n{said}")
    megabytes = max([usage.ru_maxrss / 2**10, *sizes])
    return Cost(seconds, usage.ru_utime + usage.ru_stime, megabytes, converged)


def described(costs: list[Cost]) -> str:
    return (
        f"{median(c.seconds for c in costs):6.1f} s, "
        f"{median(c.processor for c in costs):6.1f} s of processor, "
        f"{max(c.megabytes for c in costs):5.0f} MB"
        + ("" if all(c.converged for c in costs) else ", not converged")
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", default="0bfa9ec", help="a git revision")
    parser.add_argument("--home", type=Path, help="where to install it, outside the repository")
    parser.add_argument("--model", type=Path, help="a model file, for the joint fit by MCMC")
    parser.add_argument("--only", nargs="+", choices=COMMANDS, default=list(COMMANDS))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    home = options.home or user_cache_path("calibrate-benchmarks") / options.release
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    sides = {
        "release": (installed(options.release, home), plain | {"CALIBRATE_CACHE": f"{home}/cache"}),
        "this": (Path(sys.executable), plain | {"PYTHONPATH": str(ROOT.resolve())}),
    }
    for name in options.only:
        arguments = warming = COMMANDS[name].split()
        if name == "joint":
            if not options.model:
                continue
            arguments = [*arguments, str(options.model.resolve())]
            warming = [*arguments, "--max-steps", "20"]
        for python, environment in sides.values():
            cost(python, warming, environment)
        costs = {side: [] for side in sides}
        for _ in range(options.repeats):
            for side, (python, environment) in sides.items():
                costs[side].append(cost(python, arguments, environment))
        ratio = median(old.seconds / new.seconds for old, new in zip(*costs.values(), strict=True))
        print(f"calibrate {' '.join(arguments)}: {ratio:.2f} times as fast")
        for side, each in costs.items():
            print(f"  {side:8}{described(each)}", flush=True)


if __name__ == "__main__":
    main()
