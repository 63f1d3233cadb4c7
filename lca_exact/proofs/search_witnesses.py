"""What the checker needs to repeat a distance search: a basis and lower forms, or sites and how to search them."""

from __future__ import annotations

from typing import Any, NamedTuple

from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.distances.concatenated import SiteProof
from lca_exact.distances.prover import DistanceProof, QuditProof, SliceProof
from lca_exact.distances.results import Distance, QuditDistance
from lca_exact.distances.sites import Sites
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import unimodular_inverse
from lca_exact.proofs.fields import texts
from lca_exact.search.forms import LowerForm
from lca_exact.search.plans import Plan


class Evidence(NamedTuple):
    """A distance with the fields of its search, which unlike the search itself can be pickled."""

    distance: Distance | QuditDistance
    search: dict[str, Any] | None = None
    sites: dict[str, Any] | None = None


def lower_form_fields(form: LowerForm) -> dict[str, Any]:
    return {"unit": form.unit, "weights": texts(form.weights), "columns": [texts(column) for column in form.columns]}


def _slice_fields(code: Code, proof: SliceProof) -> dict[str, Any]:
    part, plans = proof
    searched = [part.moving * plan.change for plan in plans]
    change = code.group.small_dual * fm.beside(part.split.image, part.still, *searched)
    blocks = [
        {"size": plan.change.ncols(), "form": lower_form_fields(plan.form) if isinstance(plan, Plan) else None}
        for plan in plans
    ]
    return {"change": ExactMatrix.of(change), "inverse": ExactMatrix.of(unimodular_inverse(change)), "blocks": blocks}


def _site_fields(sites: Sites) -> dict[str, Any]:
    frame = sites.frame
    return {
        "basis": frame.basis,
        "local": frame.local,
        "checks": ExactMatrix.from_sparse_columns(sites.checks, frame.size).T * fmpq(1, frame.modulus),
        "components": [[sites.sites[n].coordinates for n in component] for component in sites.components],
    }


def evidence_of(code: Code, proof: DistanceProof | QuditProof) -> Evidence:
    if isinstance(search := proof.search, SiteProof):
        fields: dict[str, Any] = {"symmetries": [symmetry._asdict() for symmetry in search.symmetries]}
        if search.order is not None:
            fields = {"order": search.order}
        elif search.covers is not None:
            fields = {"covers": search.covers}
        return Evidence(proof.distance, fields, _site_fields(search.sites))
    slices = [_slice_fields(code, part) for part in search or ()]
    return Evidence(proof.distance, {"subsets": slices} if len(slices) > 1 else slices[0] if slices else None)
