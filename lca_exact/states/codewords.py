"""The ideal codewords of simple codes, their products and all torus-type codes, and the displaced (Zak) basis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from lca_exact.codes.code import Code, check_code
from lca_exact.codes.labels import Label, to_labels
from lca_exact.codes.simple import simple_factors, single_factor
from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.errors import NotApplicableError
from lca_exact.exact.coerce import to_choice
from lca_exact.exact.inputs import ExactNumber
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import Value, to_value
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.gates.logical_gates import synthesize_gate
from lca_exact.gates.standard_form import standard_form
from lca_exact.phase_space.conditional import ConditionalDisplacement
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import OneOrMany, Operator, check_operator
from lca_exact.phase_space.table import OperatorTable
from lca_exact.states.amplitudes import unit_amplitude
from lca_exact.states.comb import Comb, check_teeth


class GKPComponent(NamedTuple):
    """A word of the GKP code of dimension K·c, and the qudit level that goes with it."""

    word: int
    level: int


def _components(factor: SimpleParameters, label: int) -> list[GKPComponent]:
    check_teeth(factor.c)
    return [GKPComponent(factor.dimension * j + label, -(j * factor.d + label) % factor.c) for j in range(factor.c)]


def gkp_components(code: Code, label: int) -> tuple[GKPComponent, ...]:
    """The c GKP words in the codeword `label` of a simple code, each with its qudit level: Z_Kc as Z_K × Z_c.

    >>> from lca_exact import simple_code
    >>> gkp_components(simple_code(2, 3), 1)
    (GKPComponent(word=1, level=1), GKPComponent(word=4, level=0))
    """
    factor = single_factor(code)
    return tuple(_components(factor, to_labels(label, [factor.dimension])[0]))


def _comb(factor: SimpleParameters, components: Sequence[GKPComponent]) -> Comb:
    step, qudits = factor.step, factor.space.qudits
    teeth = ((((step * word,), (level,) * len(qudits)), unit_amplitude()) for word, level in components)
    return Comb(qudits, [step * (factor.dimension * factor.c)], [ZERO], teeth)


def _product_word(factors: Sequence[SimpleParameters], labels: Sequence[int]) -> Comb:
    return reduce(Comb.tensor, (_comb(factor, _components(factor, mu)) for factor, mu in zip(factors, labels)))


@dataclass(frozen=True)
class EncodedState:
    """A Gaussian-Clifford `gate` applied to a `comb`. States with the same gate are equal when their combs are."""

    gate: Gate
    comb: Comb

    def apply(self, operator: Operator) -> EncodedState:
        return EncodedState(self.gate, self.comb.apply(self.gate.inverse()(operator)))

    def scaled(self, factor: ExactNumber = 1, phase: ExactNumber = 0) -> EncodedState:
        return EncodedState(self.gate, self.comb.scaled(factor, phase))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EncodedState):
            return NotImplemented
        if self.gate != other.gate:
            raise NotApplicableError("the two states have different gates, whose relative phase is not defined")
        return self.comb == other.comb

    def __hash__(self) -> int:
        return hash(self.gate.target)


def word_encoder(code: Code) -> tuple[tuple[SimpleParameters, ...], Gate]:
    """The factors of a torus-type code's standard form, and a gate that takes their words to the code's own."""
    form = standard_form(code)
    # Turn the product first, so that its logicals end up as the code's own.
    images = [code.logical_action(form.encoder(operator)) for operator in form.product.logical_table.operators()]
    induced = Gate.build(code.logical_space, ExactMatrix((0, 0)), OperatorTable.of(code.logical_space, images), ())
    turn = synthesize_gate(form.product, induced.inverse()).full_gate
    assert turn is not None
    return form.factors, form.encoder @ turn


def codeword(code: Code, label: Label = 0) -> Comb | EncodedState:
    """The ideal codeword |μ̄⟩: a `Comb` for a product of simple codes, an `EncodedState` for other torus-type codes.

    The `label` is one index, or a list: with an entry for each mode of a product, and otherwise for each logical qudit.

    >>> from lca_exact import simple_code
    >>> codeword(simple_code(2, 1))
    <Comb: |0⟩_x|0⟩ + |sqrt(2)/2⟩_x|1⟩; period sqrt(2), in units of √(2π)>
    """
    if factors := check_code(code).recognized_factors:
        return _product_word(factors, to_labels(label, [factor.dimension for factor in factors]))
    factors, encoder = word_encoder(code)
    labels = to_labels(label, code.logical_dimensions)
    return EncodedState(encoder, _product_word(factors, [0] * (code.modes - len(labels)) + labels))


def dual_codeword(code: Code, label: Label = 0) -> Comb:
    """The paper's Z̄ to the power `label` on the sum of all codewords, as a comb in momentum.

    It is defined for products of simple codes.

    >>> from lca_exact import simple_code
    >>> code = simple_code(3, 2)
    >>> dual_codeword(code).apply(code.logicals[0].x) == dual_codeword(code)
    True
    """
    factors, words = simple_factors(code), []
    for factor, mu in zip(factors, to_labels(label, [factor.dimension for factor in factors])):
        # The sum of all codewords has a tooth at every step, so it repeats after c steps.
        check_teeth(factor.c)
        teeth = ((((factor.step * n,), (-n,) * (factor.c > 1)), unit_amplitude()) for n in range(factor.c))
        plus = Comb(factor.space.qudits, [factor.step * factor.c], [ZERO], teeth)
        words.append(plus.apply(factor.generating_logicals[1] ** mu).in_momentum())
    return reduce(Comb.tensor, words)


def prepare_codeword(code: Code, label: int = 0, method: str = "conditional_displacement") -> Comb:
    """The codeword `label` of a simple code, made by one of the paper's two preparations.

    The `method` is "conditional_displacement", on a GKP word and |+⟩, or "bell_pair".

    >>> from lca_exact import simple_code
    >>> code = simple_code(3, 2)
    >>> prepare_codeword(code, 1, "bell_pair") == codeword(code, 1)
    True
    """
    factor = single_factor(code)
    c, size, [mu] = factor.c, factor.dimension, to_labels(label, [factor.dimension])
    method = to_choice(method, "the method", ("conditional_displacement", "bell_pair"))
    if c == 1:
        raise NotApplicableError("a GKP code has no qudit to entangle")
    check_teeth(c)
    if method == "bell_pair":
        return Comb((c, c), (), (), ((((), (j, -j)), unit_amplitude()) for j in range(c))).encoded(0, size, mu)
    start = _comb(factor, [GKPComponent(c * pow(c, -1, size) * mu, level) for level in range(c)])
    return start.apply(ConditionalDisplacement(factor.space, factor.step * (size * pow(size, -1, c))))


class ZakPoint(NamedTuple):
    """An operator acts on the code space as `displacement` = exp(−iξ₁·p)·exp(iξ₂·x) after the Pauli `logical`.

    `position` and `momentum` are ξ₁ and ξ₂ for each mode, in units of √(2π), and lie in the cell.
    """

    position: tuple[Value, ...]
    momentum: tuple[Value, ...]
    displacement: Operator
    logical: Operator


def zak_cell(code: Code) -> tuple[Value, ...]:
    """The side √(c/K) of each mode's square cell of displacements, in units of √(2π).

    >>> from lca_exact import simple_code
    >>> zak_cell(simple_code(3, 2))
    (sqrt(6)/2,)
    """
    return tuple(to_value(factor.step * factor.c) for factor in simple_factors(code))


def _zak_displacement(code: Code, position: OneOrMany, momentum: OneOrMany) -> Operator:
    return Operator.on(code.space, position=position) * Operator.on(code.space, momentum=momentum)


def zak_state(code: Code, position: OneOrMany, momentum: OneOrMany, label: Label = 0) -> Comb:
    """The codeword `label`, displaced: exp(−iξ₁·p)·exp(iξ₂·x)|μ̄⟩.

    `position` is ξ₁ and `momentum` is ξ₂, for each mode, in units of √(2π).

    >>> from lca_exact import simple_code
    >>> code = simple_code(3, 2)
    >>> zak_state(code, "sqrt(6)/2", 0) == codeword(code, 1)
    True
    """
    factors = simple_factors(code)
    word = _product_word(factors, to_labels(label, [factor.dimension for factor in factors]))
    return word.apply(_zak_displacement(code, position, momentum))


def zak_reduce(code: Code, operator: Operator) -> ZakPoint:
    """Any displacement-Pauli `operator` on a product of simple codes, as a point of the cell and a logical Pauli.

    >>> from lca_exact import simple_code
    >>> point = zak_reduce(simple_code(3, 2), Operator([0, 0, 1, 0], [3]))
    >>> point.position, point.logical
    ((sqrt(6)/6,), X)
    """
    factors = simple_factors(code)
    powers = iter(zip(check_operator(operator, code.space).x, operator.z))
    sides: tuple[list[Surd], list[Surd]] = [], []
    for j, factor in enumerate(factors):
        own_powers = next(powers) if factor.c > 1 else ()
        for side, steps in zip(sides, factor.syndrome_steps(operator.shifts[j :: code.modes], own_powers)):
            side.append((steps * fmpq(1, factor.c)).mod_one() * factor.step * factor.c)
    displacement = _zak_displacement(code, *sides)
    logical = code.logical_action(displacement.inverse() * operator)
    return ZakPoint(displacement.position, displacement.momentum, displacement, logical)
