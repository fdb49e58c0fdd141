"""Running tasks here, on local processes or on a Dask cluster."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from calibrate.core.cores import end_with_parent
from calibrate.core.errors import FitError, InputError
from calibrate.core.progress import progress

Value = TypeVar("Value")
Tasks = Mapping[str, Callable[[], Value]]

_MOST_ON_WINDOWS = 61  # the handles that it can wait for at once, less those that Python needs
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


def run_tasks(tasks: Tasks[Value], jobs: int, scheduler: str | None) -> Iterator[tuple[str, Value]]:
    """Each task's key and value, as it finishes."""
    if scheduler and tasks:
        return _on_cluster(tasks, scheduler)
    jobs = min(jobs, len(tasks), _MOST_ON_WINDOWS if sys.platform == "win32" else jobs)
    if jobs > 1:
        return _on_processes(tasks, jobs)
    return ((key, task()) for key, task in tasks.items())


def _on_processes(tasks: Tasks[Value], jobs: int) -> Iterator[tuple[str, Value]]:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), end_with_parent)
    try:
        with _deaf_to_interrupts():
            keys = {pool.submit(task): key for key, task in tasks.items()}
        for future in as_completed(keys):
            yield keys.pop(future), future.result()
    except BrokenExecutor:
        raise FitError(
            "A worker process died. Run again: with --out, finished places are kept. In a script, "
            'call with jobs above 1 only under `if __name__ == "__main__":`.'
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Workers started inside inherit this, so Ctrl-C during their imports prints no traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _on_cluster(tasks: Tasks[Value], address: str) -> Iterator[tuple[str, Value]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    with client:
        _await_a_worker(client, address)
        keys = {client.submit(_call, task, pure=False): key for key, task in tasks.items()}
        for future in distributed.as_completed(list(keys), loop=client.loop):
            try:
                value = future.result()
            except Exception as error:
                raise FitError(
                    f"The cluster could not finish a task ({error!r}). Check that its workers have "
                    "this version of calibrate, and run again: with --out, finished places are "
                    "kept."
                ) from None
            yield keys.pop(future), value
            future.release()


def _await_a_worker(client: Any, address: str) -> None:
    if client.nthreads():
        return
    # A warning may be held back until the work ends, and this must be seen while it waits.
    notice = f"Waiting up to {_WORKER_SECONDS} s for a worker to join the cluster at {address}."
    print(notice, file=sys.stderr, flush=True)
    with progress("Waiting for a worker") as report:
        for second in range(_WORKER_SECONDS):
            report(second / _WORKER_SECONDS)
            with suppress(TimeoutError):
                client.wait_for_workers(1, timeout=1)
                return
    raise InputError(f"The cluster has no workers. Start one: dask worker {address}")


def _call(task: Callable[[], Value]) -> Value:
    return task()
