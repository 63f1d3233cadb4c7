"""What a claim of the paper is to the audit, and the tools that its checks share."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from math import gcd
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from lca_exact.codes.code import Code
from lca_exact.codes.morita import MoritaDuality
from lca_exact.codes.simple import product_of_simple
from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.phase_space.space import mode_pairing
from lca_exact.proofs.families import prove_family
from lca_exact.proofs.theorems import THEOREMS

PROVEN, CHECKED, NUMERICAL, FALSE = "proven", "checked", "numerical", "false as printed"
RESULT, ERROR, TYPO, CONVENTION, STRENGTHENED = "result", "error", "typo", "convention", "strengthened"
OMEGA = fm.paired([1])
SMALL_CODES = "all coprime 1 ≤ d ≤ c ≤ 7 with θ = 0, 1"
RANDOM_TORI = "30 seeded random pairs (Θ, Z) on 1 to 3 modes"


class Mismatch(Exception):
    """A computation did not come out as the audit says it does."""


class Refutation(NamedTuple):
    """A case in which the printed statement fails, and a corrected statement with what it was checked on."""

    counterexample: str
    correction: str


Check = Callable[[], str | Refutation]  # returns its evidence, or a counterexample


class Claim(NamedTuple):
    """`check` computes, raises `Mismatch` if it must, and returns what it covered or a `Refutation`."""

    name: str
    place: str
    statement: str
    status: str
    kind: str
    check: Check


class Section(list[Claim]):
    def claim(self, place: str, status: str = CHECKED, kind: str = RESULT) -> Callable[[Check], Check]:
        """Add the decorated check. Its name is the claim's, and its docstring is the statement."""

        def add(check: Check) -> Check:
            name, statement = check.__name__.replace("_", "-"), " ".join((check.__doc__ or "").split())
            self.append(Claim(name, place, statement, status, kind, check))
            return check

        return add


def expect(condition: object, case: object = "") -> None:
    if not condition:
        raise Mismatch(f"the computation disagrees{f' for {case}' if case != '' else ''}")


def proven(*names: str, also: tuple[str, ...] = ()) -> str:
    statements = [text for name in names for text in THEOREMS[name].statements] + list(also)
    result = prove_family(*statements)
    expect(result.holds, result.statements[0])
    return (
        f"{len(statements)} polynomial identit{'ies' if len(statements) > 1 else 'y'} modulo bc − ad − 1, "
        "verified by the checker"
    )


def forms_of(code: Code) -> tuple[ExactMatrix, ExactMatrix]:
    """Of the generators' mode parts and of their qudit parts."""
    return mode_pairing(code.t_cv, code.t_cv), code.t_dv.T @ code.space.qudit_form @ code.t_dv


def inverse_of(shifts: ExactMatrix) -> ExactMatrix:
    """T_cv⁻¹. It is found as (TᵀJT)⁻¹·TᵀJ, which divides by no root, and then confirmed."""
    one = ExactMatrix.of(fm.identity(shifts.shape[0]))
    inverse = ExactMatrix.of(mode_pairing(shifts, shifts).to_flint().inv()) @ mode_pairing(shifts, one)
    expect(shifts @ inverse == one)
    return inverse


def small_codes() -> Iterator[tuple[SimpleParameters, Code]]:
    for c in range(1, 8):
        for factor in (SimpleParameters(c, d, theta) for d in range(1, c + 1) for theta in (0, 1) if gcd(c, d) == 1):
            yield factor, product_of_simple([factor])


def random_tori(integral: bool = True) -> Iterator[MoritaDuality]:
    generator, count = random.Random(2508), 0

    def antisymmetric(size: int, denominators: list[int]) -> fmpq_mat:
        entries = [fmpq(generator.randint(-2, 2), generator.choice(denominators)) for _ in range(size * size)]
        upper = fmpq_mat(size, size, [entry * (n // size < n % size) for n, entry in enumerate(entries)])
        return upper - upper.transpose()

    while count < 30:
        size = 2 + 2 * (count % 3)
        theta, z = antisymmetric(size, [1] if integral else [1, 5]), antisymmetric(size, [1, 2, 3, 4])
        if (theta - z).det():
            count += 1
            yield MoritaDuality(theta, z)
