"""Write a torus-type code as a product of simple codes, with the gate that encodes it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.code_input import add_code, the_code
from lca_exact.cli.output import check_output, listed, saved, show
from lca_exact.exact.printing import brief
from lca_exact.gates.standard_form import balance, standard_form
from lca_exact.proofs.certify import certify
from lca_exact.proofs.fields import gate_fields, simple_fields


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument("--balance", action="store_true", help="the product with the best pure-displacement distance")
    parser.add_argument("-o", "--output", metavar="CERT", help="write the certificate of the equivalence here")


def run(options: Namespace) -> None:
    check_output(options.output, options.code)
    form = (balance if options.balance else standard_form)(the_code(options))
    written = saved(options, lambda: certify(form.equivalence))
    verdict = {
        None: [],
        True: ["No product has a better distance"],
        False: ["The effort ran out, so a better product may exist"],
    }
    template = "mode {}: c = {}, d = {}, theta = {}, K = {}"
    factors = listed(form.factors, lambda j, f: template.format(j, *map(brief, (f.c, f.d, f.theta, f.dimension))))
    show(
        options,
        lambda: simple_fields(form.factors) | {"optimal": form.optimal, "encoder": gate_fields(form.encoder)},
        lambda: [
            "The product of simple codes",
            *factors,
            *verdict[form.optimal],
            f"Encoded by: {form.encoder}",
            *written,
        ],
    )
