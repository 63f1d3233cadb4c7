"""A hard time limit. FLINT cannot be interrupted, so the work runs in a child process that can be killed."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import TYPE_CHECKING, TypeVar

from lca_exact.errors import LCAError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Result = TypeVar("Result")
Publish = Callable[[Result], None]


def _in_child(work: Callable[[Publish[Result]], Result], pipe: Connection) -> None:
    """Do the work, send what it publishes and then its result or its error, and end the process."""

    # Ctrl-C reaches both processes from a terminal, but only the parent from `kill`. So we heed the parent alone.
    def interrupt(number: int, frame: FrameType | None) -> None:
        if callable(handler := signal.getsignal(signal.SIGINT)):
            handler(number, frame)

    try:
        signal.signal(signal.SIGUSR1, interrupt)
        signal.pthread_sigmask(signal.SIG_SETMASK, {signal.SIGINT})
        try:
            message: tuple[str, object] = ("done", work(lambda result: pipe.send(("so far", result))))
        except BaseException as error:
            message = ("failed", error)
        sys.stdout.flush()
        sys.stderr.flush()
        pipe.send(message)
    finally:
        os._exit(0)


def finish_by(deadline: float | None, work: Callable[[Publish[Result]], Result], so_far: Result) -> Result:
    """The result of `work` or, if it is still running at the deadline, the last one that it published.

    The deadline is on the monotonic clock. Where processes cannot fork, the work must keep to it by itself.
    """
    if deadline is None or sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        return work(lambda _: None)
    from multiprocessing import Pipe

    receiver, sender = Pipe(duplex=False)
    sys.stdout.flush()
    sys.stderr.flush()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGUSR1})
    if not (child := os.fork()):
        receiver.close()
        _in_child(work, sender)
    sender.close()
    previous = signal.signal(signal.SIGINT, lambda *_: os.kill(child, signal.SIGUSR1))
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    try:
        while (left := deadline - time.monotonic()) > 0:
            if receiver.poll(min(left, 60)):
                kind, value = receiver.recv()
                if kind == "failed":
                    raise value
                if kind == "done":
                    return value
                so_far = value
        return so_far
    except EOFError:
        raise LCAError("the computation was ended from outside, perhaps for lack of memory") from None
    finally:
        signal.signal(signal.SIGINT, previous)
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        receiver.close()
