"""The table of the best codes known to us. Its file holds codes and no distances: those are computed from the codes."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import TypedDict

from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.distances.distance import distance
from lca_exact.distances.results import Distance
from lca_exact.errors import InputError, InvalidCodeError, NotApplicableError
from lca_exact.exact.coerce import is_list, to_integer, to_integers
from lca_exact.exact.printing import Value, to_value
from lca_exact.exact.surd import Surd
from lca_exact.frozen import Frozen
from lca_exact.records.bounds import Published, published_value, upper_bound
from lca_exact.records.recipes import Recipe, code_of, form_of

TABLE = Path(__file__).with_name("table.json")
_HEADER = {"format": "lca-exact-records", "version": 1}
_NOISE = fmpq(1, 20_000_000)  # two roundings of one optimum differ by a smaller share


class Entry(TypedDict):
    """One line of the file. `seconds` is the CPU time that the searches for these parameters have had, by seed."""

    modes: int
    qudits: list[int]
    dimension: int
    seconds: dict[str, float]
    found_by: list[str]
    code: Recipe


class Record(Frozen):
    """The best code that we know with so many `modes`, these `qudits` and this logical `dimension`.

    `found_by` lists the commands that found it, each of which starts from the one before. `best_known` gives records.
    """

    def __init__(self, entry: Entry) -> None:
        self.modes, self.qudits, self.dimension = entry["modes"], tuple(entry["qudits"]), entry["dimension"]
        self.found_by, self._entry = tuple(entry["found_by"]), entry

    @property
    def parameters(self) -> tuple[int, tuple[int, ...], int]:
        """The modes, the qudits and the dimension, in the order in which `optimize` takes them."""
        return self.modes, self.qudits, self.dimension

    @cached_property
    def code(self) -> Code:
        """The exact code, rebuilt from the table's few numbers."""
        code = code_of(self._entry["code"], self.qudits)
        if (code.modes, code.dimension) != (self.modes, self.dimension):
            raise InvalidCodeError(f"the table is damaged: its entry for {self.parameters} has {code.summary()}")
        return code

    @cached_property
    def distance(self) -> Distance:
        """The pure-displacement distance, proven from the code."""
        return distance(self.code, threads=1)

    @property
    def squared(self) -> Surd:
        """The squared distance in our own type of number."""
        assert self.distance.high is not None
        return self.distance.high

    @property
    def form(self) -> str:
        """Either "closed", or "rounded" for short decimals near a numerical optimum."""
        return form_of(self._entry["code"])

    @property
    def published(self) -> Published | None:
        """The best squared distance that we know of in print, with its source."""
        return published_value(self.modes, self.qudits, self.dimension)

    @property
    def upper_bound(self) -> Value:
        """No code with these parameters has a larger squared distance."""
        return to_value(upper_bound(self.modes, self.qudits, self.dimension))

    @property
    def is_optimal(self) -> bool:
        """Whether the code meets the upper bound. If not, it is only the best known."""
        return self.squared == upper_bound(self.modes, self.qudits, self.dimension)

    def _reordered(self, qudits: Sequence[int]) -> Record:
        """With the same qudits in this order."""
        if tuple(qudits) == self.qudits:
            return self
        ascending, recipe = sorted(range(len(qudits)), key=qudits.__getitem__), self._entry["code"].copy()
        places = [ascending.index(j) for j in range(len(qudits))]
        recipe["t_dv"] = [recipe["t_dv"][side + place] for side in (0, len(qudits)) for place in places]
        return Record({**self._entry, "qudits": list(qudits), "code": recipe})

    def _key(self) -> tuple[str]:
        return (json.dumps(self._entry),)

    def __repr__(self) -> str:
        return f"<Record: {self.code.summary()}>"


def read_entries(path: Path = TABLE) -> list[Entry]:
    content = json.loads(path.read_text(encoding="utf-8"))
    if {key: content.get(key) for key in _HEADER} != _HEADER:
        raise InputError(f"{path.name} is no table of records of this release")
    return content["entries"]


def table_text(entries: Iterable[Entry]) -> str:
    """The file, with a line for each entry."""
    ordered = sorted(entries, key=lambda e: (e["dimension"], len(e["qudits"]), e["qudits"], e["modes"]))
    lines = ",\n".join(json.dumps(entry, separators=(",", ":")) for entry in ordered)
    return f'{json.dumps(_HEADER)[:-1]}, "entries": [\n{lines}\n]}}\n'


def better_entry(old: Entry, new: Entry) -> Entry:
    """The one with the larger proven distance, and with the search time of both."""

    def merit(record: Record) -> Surd:
        """A closed form is worth the little that rounding would lose."""
        return record.squared * (1 + _NOISE * 2 * (record.form == "closed"))

    is_better = new["code"] != old["code"] and merit(Record(new)) > merit(Record(old)) * (1 + _NOISE)
    winner, seeds = (new if is_better else old).copy(), sorted({*old["seconds"], *new["seconds"]})
    winner["seconds"] = {seed: max(entry["seconds"].get(seed, 0) for entry in (old, new)) for seed in seeds}
    return winner


@cache
def _every_record() -> tuple[Record, ...]:
    return tuple(map(Record, read_entries()))


def best_known(
    modes: int | None = None, qudit_dimensions: Sequence[int] | None = None, logical_dimension: int | None = None
) -> tuple[Record, ...]:
    """The records with so many `modes`, these `qudit_dimensions` and this `logical_dimension`.

    A parameter that is left out may be anything; for GKP codes give [] as the qudits.
    Each record has its `code`, its proven `distance`, the `published` value, a proven `upper_bound`, and `found_by`.

    >>> (record,) = best_known(4, [], 2)
    >>> record.code.modes, record.distance.squared, record.published.squared
    (4, sqrt(2), '1.313705')
    """
    records = _every_record()
    if modes is not None:
        modes = to_integer(modes, "the number of modes", 0)
        records = tuple(record for record in records if record.modes == modes)
    if qudit_dimensions is not None:
        listed = qudit_dimensions if is_list(qudit_dimensions) else [qudit_dimensions]
        qudits = tuple(to_integers(listed, "the qudit dimensions", least=2))
        records = tuple(record._reordered(qudits) for record in records if record.qudits == tuple(sorted(qudits)))
    if logical_dimension is not None:
        dimension = to_integer(logical_dimension, "the logical dimension", 1)
        records = tuple(record for record in records if record.dimension == dimension)
    if not records:
        raise NotApplicableError("the table has no entry with these parameters; `optimize` searches for such a code")
    return records
