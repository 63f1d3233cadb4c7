"""Limits on input, far above real use. Past one, we refuse at once. docs/limits.md lists them for users."""

import os

from lca_exact.errors import LimitError

FILE_BYTES = 256 * 2**20
MATRIX_SIDE = 4000
DIGITS = 100_000
BITS = DIGITS * 10 // 3
RADICAND_BITS = 40_000
NESTING = 50
ROOT_INDEX = 240
TERMS = 256
NESTED_ROOTS = 6


def memory_cap() -> int | None:
    """The bytes that `ulimit` allows this process, if it sets a limit."""
    try:
        import resource
    except ImportError:  # Windows
        return None
    caps = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((cap for cap in caps if cap != resource.RLIM_INFINITY), default=None)


def _free_memory() -> int | None:
    try:
        page = os.sysconf("SC_PAGE_SIZE")
        installed = os.sysconf("SC_PHYS_PAGES") * page
        if (cap := memory_cap()) is None:
            return installed
        with open("/proc/self/statm") as sizes:
            data_pages = int(sizes.read().split()[5])
        return min(installed, cap - data_pages * page)
    except (AttributeError, OSError, ValueError):  # this system does not tell
        return memory_cap()


def check_memory(needed: int) -> None:
    """Refuse a step that needs more bytes than are left. FLINT would not raise an error, but abort the process."""
    if needed > 2**22 and (free := _free_memory()) is not None and needed > free:
        raise LimitError(
            f"the input needs at least {needed >> 20:,} MiB more memory, and {max(free, 0) >> 20:,} MiB are left"
        )
