"""What all decoders share, and the exact closest-point decoder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lca_exact.codes.code import Code, check_code
from lca_exact.distances.slices import Slice, qudit_subsets
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact.coerce import Unchecked, is_list, to_choice, to_list, to_surds
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.printing import Value
from lca_exact.exact.surd import Surd
from lca_exact.frozen import Frozen
from lca_exact.phase_space.operator import Operator, identity_operator
from lca_exact.phase_space.pauli_strings import to_pauli
from lca_exact.running.budget import Budget


@dataclass(frozen=True)
class Decoding:
    """The outcome for one error: applying `correction` after it leaves the Pauli `logical` on the logical qudits."""

    syndrome: tuple[Value, ...]
    correction: Operator
    logical: Operator

    @property
    def success(self) -> bool:
        return self.logical.is_scalar


class Decoder(Frozen):
    """A rule from syndromes to corrections."""

    def __init__(self, code: Code) -> None:
        if not check_code(code).group.has_full_rank:
            raise NotApplicableError("a code with logical modes or rotors has no discrete logical error to decode")
        self.code = code

    def _estimate(self, equivalent: Operator) -> Operator:
        """The error that the decoder takes to have happened, given some operator with the right syndrome."""
        raise NotImplementedError

    def correction(self, syndrome: Sequence[DecimalNumber | Surd]) -> Operator:
        """The operator to apply, for a syndrome as `Code.syndrome` gives it. Here 0.1 means 1/10."""
        values = to_surds(syndrome, "the syndrome", len(self.code.table), decimals=True)
        equivalent = self.code.group.operator_with_syndrome([value.mod_one() for value in values])
        if equivalent is None:
            raise InputError("no error has this syndrome: it breaks a relation among the generators")
        return self._estimate(equivalent).inverse().without_phase()

    def decode(self, error: Operator) -> Decoding:
        """Correct an error from its syndrome alone, and report the logical Pauli that remains, up to a phase."""
        correction = self.correction(self.code.pairings(error))
        logical = self.code.logical_action(correction * error).without_phase()
        return Decoding(self.code.syndrome(error), correction, logical)


class ClosestPointDecoder(Decoder):
    """Picks an error of least displacement among those that have the syndrome and an allowed qudit part.

    `qudit_errors` is "none", "any", the most qudits that may be hit, or a list of the Paulis that may occur.
    `among` lists the only qudits that may be hit, counting from 0.

    >>> from lca_exact import simple_code
    >>> code = simple_code(3, 2)
    >>> error = Operator.on(code.space, position="1/10", x=1)
    >>> [ClosestPointDecoder(code, allowed).decode(error).success for allowed in ("none", "any")]
    [False, True]
    """

    def __init__(
        self,
        code: Code,
        qudit_errors: str | int | Sequence[str | Operator] = "none",
        *,
        among: Sequence[int] | None = None,
    ) -> None:
        super().__init__(code)
        paulis = [identity_operator(code.space)]
        weight: Unchecked = qudit_errors
        if is_list(qudit_errors):
            paulis += [to_pauli(item, code.space) for item in to_list(qudit_errors, "qudit_errors")]
            weight = 0
        elif isinstance(qudit_errors, str):
            weight = 0 if to_choice(qudit_errors, "qudit_errors", ("none", "any")) == "none" else None
        self.paulis = tuple(paulis)
        self.subsets = tuple(qudit_subsets(code.space, weight, among))

    @cached_property
    def _slices(self) -> dict[tuple[int, ...], Slice]:
        return {}

    def _estimate(self, equivalent: Operator) -> Operator:
        found: list[Operator] = []
        for free in self.subsets:
            if free not in self._slices:
                self._slices[free] = Slice(self.code.group, free, dual=True)
            for pauli in self.paulis:
                self._slices[free].shortest_in_coset(equivalent, pauli.powers, Budget(), found)
        if not found:
            raise NotApplicableError("no error with the allowed qudit part has this syndrome")
        return min(found, key=lambda error: (error.norm, error.weight))

    def _key(self) -> tuple[object, ...]:
        return self.code.table, self.paulis, self.subsets

    def __repr__(self) -> str:
        return f"<ClosestPointDecoder for {self.code.summary()}>"
