"""Choosing the search that decodes a code in floats, or saying at once that none can. The user never picks one."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from lca_exact.codes.code import Code, check_code
from lca_exact.decoding.by_enumeration import MOST_CLASSES, MOST_MODES, MOST_QUDITS, TreeLayout
from lca_exact.decoding.by_trellis import MOST_BRANCHES, TrellisLayout, trellis_layout
from lca_exact.decoding.engine import MOST_STEPS, Engine
from lca_exact.decoding.noise import Noise
from lca_exact.errors import LimitError, NotApplicableError
from lca_exact.exact.coerce import to_choice

DECODERS = ("closest_point", "maximum_likelihood")
_MOST_QUDIT, _MOST_LOGICAL = 2**20, 2**30  # dimensions whose products stay exact in a float, and in int64
_SMALL, _MEDIUM = 4, 12  # modes
_QUICK, _SLOW, _TOO_SLOW = 1_000, 300_000, 500_000_000  # nanoseconds for a shot


def decoder_name(decoder: Any) -> str:
    return to_choice(decoder.replace("-", "_") if isinstance(decoder, str) else decoder, "the decoder", DECODERS)


def check_decodable(code: Code) -> Code:
    if not check_code(code).group.has_full_rank:
        raise NotApplicableError("a code with logical modes or rotors has no discrete logical error to decode")
    return code


class Planner:
    """Makes the engines of one code and decoder, and shares between them what does not depend on the noise."""

    def __init__(self, code: Code, decoder: str) -> None:
        self.code, self.sums = check_decodable(code), decoder_name(decoder) == "maximum_likelihood"
        self._trellises: dict[bool, TrellisLayout | None] = {}
        if max(code.qudits, default=1) > _MOST_QUDIT or max(code.logical_dimensions, default=1) > _MOST_LOGICAL:
            raise LimitError("decoding in floats takes qudits of up to 2**20 levels, and logical ones of up to 2**30")

    @cached_property
    def _tree(self) -> TreeLayout:
        return TreeLayout(self.code)

    def by_enumeration(self, noise: Noise, most_nanoseconds: float = _TOO_SLOW) -> Engine | None:
        code = self.code
        if code.modes > MOST_MODES or len(code.qudits) > MOST_QUDITS:
            return None
        if self.sums and code.dimension**2 > MOST_CLASSES:
            return None
        _check_resolution(noise, self._tree.finest)
        return self._tree.engine(noise, self.sums, most_nanoseconds)

    def by_trellis(self, noise: Noise) -> Engine | None:
        if (is_noisy := bool(noise.qudit_noise and self.code.qudits)) not in self._trellises:
            self._trellises[is_noisy] = trellis_layout(self.code, labelled=self.sums, has_qudit_noise=is_noisy)
        layout = self._trellises[is_noisy]
        if engine := layout and layout.engine(noise, _TOO_SLOW):
            _check_resolution(noise, engine.finest)
        return engine

    def engine(self, noise: Noise) -> Engine:
        """The quicker of the two, by counts and not by the clock, so that the choice is always the same."""
        size = max(self.code.modes, len(self.code.qudits))
        if size <= _SMALL and (tree := self.by_enumeration(noise, _QUICK)):
            return tree
        trellis = self.by_trellis(noise)
        if trellis and size > _MEDIUM and trellis.nanoseconds < _SLOW:
            return trellis
        if best := self.by_enumeration(noise, trellis.nanoseconds if trellis else _TOO_SLOW) or trellis:
            return best
        name = "maximum likelihood" if self.sums else "the closest point"
        raise LimitError(
            f"{name} is too costly for this code at sigma = {noise.sigma:g} and qudit noise {noise.qudit_noise:g}: we "
            f"find no trellis of up to {MOST_BRANCHES:,} branches, and no enumeration of under a second a shot"
            + "; the closest-point decoder is cheaper"
            * self.sums
        )


def _check_resolution(noise: Noise, finest: float) -> None:
    if noise.sigma > MOST_STEPS * finest:
        raise LimitError(f"sigma = {noise.sigma:g} spans more of this code's steps than floats can tell apart")
