"""Under a memory cap, a clear error in place of the abort with which FLINT and GMP answer a failed allocation."""

from __future__ import annotations

import os
import signal
from functools import cache

from lca_exact import limits


@cache  # which also keeps the handler alive
def report_aborts() -> object:
    """From now on, an abort ends the process with our message and status 2. Without a cap, nothing changes."""
    if (cap := limits.memory_cap()) is None:
        return None
    import ctypes

    message = f"lca-exact: error: FLINT ran out of memory under this process's cap of {cap >> 20:,} MiB\n".encode()

    def leave(_signal: int) -> None:
        os.write(2, message)
        os._exit(2)

    # A handler set through Python's `signal` would run only after the C call returns, and abort() never does.
    handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(leave)
    ctypes.CDLL(None).signal(signal.SIGABRT, handler)
    return handler
