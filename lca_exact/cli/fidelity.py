"""The energy of a finite-energy code, and its entanglement fidelity under loss after transpose recovery."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.code_input import add_code, the_code
from lca_exact.cli.codewords import add_width, convention_options, reporting
from lca_exact.cli.output import show
from lca_exact.states.recovery import recovery_fidelity


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    add_width(parser, required=True)
    parser.add_argument("--loss", metavar="G", required=True, help="the rate γ of photon loss and of qudit damping")


def run(options: Namespace) -> None:
    code = the_code(options)
    with reporting("recovering") as report:
        result = recovery_fidelity(
            code, options.delta, options.loss, progress=report, **convention_options(options, code)
        )
    infidelity = f"{result.infidelity:.4e}"
    if not result.is_resolved:
        infidelity = f"at most about {result.infidelity + result.weight_lost:.0e}"
    lines = [
        f"Energy: {result.energy:.9g}",
        f"Fidelity: {result.fidelity:.9g}",
        f"Infidelity: {infidelity}",
        f"Normalization: {result.normalization}",
    ]
    if code.modes:
        lines.append(
            f"Cut off at {max(result.fock_cutoffs)} Fock states and {max(result.loss_cutoffs)} losses, "
            f"dropping a weight of {result.weight_lost:.1e}"
        )
    show(options, lambda: vars(result) | {"code_energy": result.energy}, lambda: lines)
