"""Reaching a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lca_exact.errors import InputError, LCAError, quoted, require

if TYPE_CHECKING:
    from distributed import Client


@contextmanager
def dask_client(address: str, if_it_fails: str) -> Iterator[Client]:
    """A client of the scheduler at this address, once it has a worker. `if_it_fails` tells the user what to do then."""
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {str(error)[:200]}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
            yield client
        except (TimeoutError, ImportError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise LCAError(f"the cluster failed ({str(error)[:200]}); {if_it_fails}") from None
