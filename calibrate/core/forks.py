"""Short pieces of work, shared with forked copies of this process.

A fresh process would spend seconds on imports, and threads gain little where Python does the work.
A fork starts at once and needs nothing sent to it, but is safe only on Linux and with no other
thread running. Elsewhere the pieces are done in turn, with the same results.
"""

import multiprocessing
import os
import sys
import threading
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from itertools import chain
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from calibrate.core.cores import available_cores, end_with_parent
from calibrate.core.messages import Message, collecting_warnings, relay
from calibrate.core.progress import Watcher, progress

Value = TypeVar("Value")
Pieces = Sequence[Callable[[], Any]]
Done = dict[int, tuple[Any, list[Message]]]  # each piece's value and warnings

_MOST_PROCESSES = 4  # each takes memory, and there are seldom pieces for more
_jobs: ContextVar[int] = ContextVar("jobs", default=1)


@contextmanager
def using_processes(jobs: int) -> Iterator[None]:
    """Inside, `side_by_side` may use this many processes."""
    token = _jobs.set(jobs)
    try:
        yield
    finally:
        _jobs.reset(token)


def _processes() -> int:
    """How many `side_by_side` would use here, given enough pieces."""
    is_alone = threading.active_count() == 1 and not multiprocessing.parent_process()
    if sys.platform != "linux" or not is_alone:
        return 1
    return min(_jobs.get(), available_cores(), _MOST_PROCESSES)


def side_by_side(pieces: Sequence[Callable[[], Value]], description: str = "") -> list[Value]:
    """Each piece's value, with its warnings, in order. A description gets a progress bar.

    The last pieces start first, and the very last runs in this process, so list the slowest last.
    One that fails, or whose fork is killed, is done again in its turn, and only then can raise.
    """
    forks, values = min(_processes(), len(pieces)) - 1, []
    done: Done = {}
    with suppress(Exception):
        done = _shared(pieces, forks, description) if forks > 0 else {}
    with progress(description, shown=bool(description) and not done) as report:
        for index, piece in enumerate(pieces):
            report(index / len(pieces))
            value, warnings = done.get(index) or (piece(), [])
            for warning in warnings:
                relay(warning)
            values.append(value)
    return values


def _shared(pieces: Pieces, forks: int, description: str) -> Done:
    # The numbers of the pieces wait in a pipe, from which each process takes one when it is free.
    queue, entrance = multiprocessing.Pipe(duplex=False)
    own, *others = reversed(range(len(pieces)))
    with entrance:
        os.write(entrance.fileno(), array("H", others))
    tickets = (array("H", each)[0] for each in iter(partial(os.read, queue.fileno(), 2), b""))
    with queue, using_processes(1), ExitStack() as started:
        work = partial(_work, pieces, tickets)
        inboxes = [started.enter_context(_forked(work)) for _ in range(forks)]
        with progress(description, shown=bool(description)) as report:
            done = _work(pieces, chain([own], tickets), report)
        with progress("Waiting for the other cores") as report:
            for inbox in inboxes:
                report(len(done) / len(pieces))
                with suppress(EOFError, OSError):
                    done |= inbox.recv()
    return done


def _work(pieces: Pieces, tickets: Iterable[int], report: Watcher = lambda share: None) -> Done:
    done = {}
    for index in tickets:
        report(1 - (index + 1) / len(pieces))
        with collecting_warnings() as warnings:
            done[index] = pieces[index](), warnings
    return done


@contextmanager
def _forked(work: Callable[[], Done]) -> Iterator[Connection]:
    """Where the fork's result arrives. The fork does not outlive the block."""

    def deliver() -> None:
        try:
            end_with_parent()
            outbox.send(work())
        finally:
            os._exit(0)  # with no traceback, and no second copy of what the parent has yet to write

    inbox, outbox = multiprocessing.Pipe(duplex=False)
    fork = multiprocessing.get_context("fork").Process(target=deliver, daemon=True)
    with inbox:
        with outbox:
            fork.start()
        try:
            yield inbox
        finally:
            fork.kill()
            fork.join()
