"""Reading codes from files, and saying how they were read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from flint import fmpq_mat

from lca_exact.codes.code import Code, with_notes
from lca_exact.codes.generators import LAYOUTS, arranged, check_over_reals, generator_table
from lca_exact.codes.morita import torus_code
from lca_exact.codes.simple import commutation_code, simple_code
from lca_exact.codes.snap import Snap, compounded, inherited, rounded_up
from lca_exact.constructions.qudit_codes import agreed_dimension, qudit_code
from lca_exact.errors import InexactError, InputError, LCAError, LimitError
from lca_exact.exact.coerce import (
    antisymmetric_matrix,
    exact_matrix,
    to_choice,
    to_integer,
    to_list,
    to_rational,
    to_surd,
)
from lca_exact.exact.foreign import comes_from, modulus_of
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import ORDERS
from lca_exact.phase_space.units import UNITS, root_of_hbar
from lca_exact.proofs.certificate import written_out
from lca_exact.reading.digits import Rounding, may_be_rounded_to_whole, rounding_of
from lca_exact.reading.documents import Document, Fields, known_keys
from lca_exact.reading.matrix_files import Source, check_format, document_at, naming, pauli_list
from lca_exact.reading.matrix_table import CHECKS, GRAM
from lca_exact.reading.snapping import SnapOption, approximate, inverse_root_two_pi, snapped, tolerance_of

_CHOICES = {"layout": LAYOUTS, "order": ORDERS, "units": UNITS}
_SIMPLE, _COMMUTATION, _TORI, _GENERATORS = "(c, d, θ)", "a commutation matrix", "(Θ, Z)", "generators"
_KINDS = {  # what each kind of file must have, and what it may have
    _SIMPLE: (("c", "d"), ("theta",)),
    _COMMUTATION: (("commutation",), ()),
    _TORI: (("theta", "z"), ("t_cv", "q", "r", "clifford", *_CHOICES, "hbar")),
    _GENERATORS: ((), ("t_cv", "qudits", "t_dv", "phases", *_CHOICES, "hbar", "rounded_digits")),
}
_ANYWHERE = ("format", "version", "name", "comment", "logicals", "relative_uncertainty")
_OWN_KEYS = [key for needed, optional in _KINDS.values() for key in needed + optional]
_KEYS = tuple(dict.fromkeys([*_OWN_KEYS, *_ANYWHERE]))


@dataclass(frozen=True)
class Reading:
    """A code, with a sentence on how its input was read, and the `snap` if floats were made exact.

    >>> read_code({"c": 3, "d": 2}).description
    'a dictionary, a code given by (c, d, θ)'
    """

    code: Code
    description: str
    snap: Snap | None = None


@dataclass(frozen=True)
class Options:
    """How to read a generator matrix. None leaves it to the file, and then to the default."""

    layout: str | None = None
    order: str | None = None
    units: str | None = None
    snap: SnapOption = False

    def merged(self, content: Fields) -> Options:
        """With the file's own settings, and then the defaults, filled in."""
        settled = {}
        for name, choices in _CHOICES.items():
            given = {to_choice(v, name, choices) for v in (getattr(self, name), content.get(name)) if v is not None}
            if len(given) > 1:
                raise InputError(f"the file says {name} {content[name]}, but the option says {getattr(self, name)}")
            settled[name] = given.pop() if given else choices[0]
        return replace(self, **settled)

    def __str__(self) -> str:
        units = "absolute units" if self.units == "absolute" else "units of √(2π)"
        return f"generators as {self.layout}, order {self.order}, {units}"


def _rounded_shifts(rows: MatrixLike, options: Options, scale: Surd) -> tuple[ExactMatrix, Rounding]:
    """Rounded entries and their errors, in our layout, order and units."""
    given = exact_matrix(rows, "t_cv", decimals=True)
    rounding = rounding_of(rows, given.surds())
    if options.units == "absolute":
        scale = Surd.of(scale.approximation(400) * inverse_root_two_pi())

    def ours(matrix: ExactMatrix | fmpq_mat) -> ExactMatrix:
        return arranged(ExactMatrix.of(matrix), "t_cv", options.layout, options.order) * scale

    errors, typed_errors = approximate(ours(rounding.errors)), approximate(ours(rounding.typed_errors))
    return ours(given), Rounding(errors, typed_errors, rounding.figures)


def _exact_shifts(content: Fields, options: Options) -> ExactMatrix | None:
    """t_cv as it is written, or None if it is to be snapped."""
    absolute = options.units == "absolute"
    try:
        if "rounded_digits" in content:
            digits = to_integer(content["rounded_digits"], "rounded_digits", 1)
            raise InexactError(
                f"the file says that t_cv is rounded to {digits} digits; export the code without --digits"
            )
        exact = exact_matrix(content.get("t_cv", []), "t_cv", absolute=absolute)
    except InexactError as error:
        if not options.snap:
            raise InexactError(f"{error}, or use --snap to move to an exactly valid code nearby") from None
        return None
    except InputError:
        if not (options.snap and absolute):  # a rounded absolute entry has lost its factor √π
            raise
        return None
    return None if options.snap and "z" not in content and may_be_rounded_to_whole(exact) else exact


def _qudit_form(content: Fields, options: Options, shifts: ExactMatrix) -> fmpq_mat:
    """The pairings of the generators' parts on the qudits."""
    if "z" not in content:
        table = generator_table(shifts, content.get("qudits", ()), _powers(content, options), None)
        return fmpq_mat(table.powers.transpose() * table.space.qudit_form * table.powers)
    form = antisymmetric_matrix(content["z"], "z")
    if form.nrows() != shifts.shape[1]:
        raise InputError(f"t_cv has {shifts.shape[1]} generators, but z has {form.nrows()} rows")
    return form


def _shifts(content: Fields, options: Options) -> tuple[ExactMatrix, Snap | None]:
    """t_cv in our layout, order and units."""
    if "hbar" in content and options.units != "absolute":
        raise InputError('hbar has a meaning only with units "absolute"')
    rows, scale = content.get("t_cv", []), 1 / root_of_hbar(content.get("hbar", 1))
    check_over_reals(rows)
    if (exact := _exact_shifts(content, options)) is not None:
        return arranged(exact, "t_cv", options.layout, options.order) * scale, None
    rounded, rounding = _rounded_shifts(rows, options, scale)
    if "rounded_digits" in content:
        rounding = rounding._replace(typed_errors=rounding.errors)
    tolerance = tolerance_of(options.snap, rounding)
    return snapped(rounded, _qudit_form(content, options, rounded), rounding, tolerance)


def _powers(content: Fields, options: Options) -> ExactMatrix | None:
    """t_dv in our layout and order."""
    if "t_dv" not in content:
        return None
    return arranged(exact_matrix(content["t_dv"], "t_dv"), "t_dv", options.layout, options.order)


def _from_matrices(content: Fields, options: Options) -> tuple[Code, Snap | None]:
    shifts, snap = _shifts(content, options)
    if "z" in content:
        own = {key: content.get(key) for key in ("q", "r", "clifford")}
        return torus_code(content["theta"], content["z"], shifts if "t_cv" in content else None, **own), snap
    return Code(shifts, content.get("qudits", ()), _powers(content, options), content.get("phases")), snap


def _other_readings(content: Fields, options: Options) -> Iterator[str]:
    """The options under which the matrices would make a valid code."""
    for values in product(*_CHOICES.values()):
        settings = dict(zip(_CHOICES, values))
        other = replace(options, **settings)
        if other.units == options.units:
            del settings["units"]
        with suppress(LCAError):
            if other != options and _from_matrices(content, other):
                yield " ".join(f"--{name} {value}" for name, value in settings.items())


def _rival_readings(rows: MatrixLike, code: Code, given: Options, taken: Options) -> Iterator[str]:
    """Of a bare matrix, the layout or order that was left to the default, where the other is another valid code."""
    for name, other in (("layout", "rows"), ("order", "qpqp")):
        if getattr(given, name) is None and (name == "layout" or code.modes > 1):
            with suppress(LCAError):
                if _from_matrices({"t_cv": rows}, replace(taken, **{name: other}))[0] != code:
                    yield (
                        f"the {name} was taken to be {getattr(taken, name)}; "
                        f"--{name} {other} is valid too, and gives another code"
                    )


def _resemblance_to_checks(code: Code) -> Iterator[str]:
    """Any matrix of zeros and ones makes a valid code on modes, but a wide one was hardly meant to."""
    height, width = code.t_cv.shape
    if width > max(height, 3) and (whole := code.t_cv.integral()) is not None and set(whole.entries()) <= {0, 1}:
        yield "the zeros and ones were taken for shifts of modes; construct qudit --checks reads checks on qubits"


def _with_hints(content: Fields, options: Options) -> tuple[Code, Snap | None]:
    """`_from_matrices`, whose error names the options that would help."""
    try:
        return _from_matrices(content, options)
    except InputError as error:
        if isinstance(error, LimitError) or "t_cv" not in content:
            raise
        trial = replace(options, snap=options.snap or isinstance(error, InexactError))
        hints = " or with ".join(_other_readings(content, trial))
        subject = "It" if trial == options else "Under --snap, it"
        advice = f" {subject} is a valid code with {hints}." if hints else ""
        raise type(error)(f"{error}. It was read with {options}.{advice}") from None


def _logical(value: object, code: Code) -> Operator:
    if not isinstance(value, dict) or "vector" not in (given := known_keys(value, ("vector", "phase"))):
        raise InputError('each logical must be an object with "vector" and "phase"')
    return Operator(given["vector"], code.qudits, given.get("phase", 0))


def _kind_of(content: Fields) -> str:
    """The first kind of which the file has a needed key."""
    kind = next((kind for kind, (needed, _) in _KINDS.items() if content.keys() & needed), _GENERATORS)
    needed, optional = _KINDS[kind]
    if extra := [key for key in content if key not in needed + optional + _ANYWHERE]:
        raise InputError(f"the key {extra[0]!r} does not belong in a code given by {kind}")
    if missing := [key for key in needed if key not in content]:
        raise InputError(f"a code given by {kind} needs the key {missing[0]!r}")
    if kind == _GENERATORS and not content.keys() & {"t_cv", "t_dv"}:
        raise InputError("a code needs the keys c and d, or theta and z, or t_cv or t_dv, or commutation")
    return kind


def _certified_code(certificate: Fields) -> Fields:
    code, claims = certificate.get("code"), certificate.get("claims")
    if not isinstance(code, dict) or not isinstance(claims, dict):
        raise InputError("this certificate holds no code")
    if certificate.get("version") not in (1, 2):
        raise InputError("this release reads certificates of versions 1 and 2")
    generators = {key: code.get(key) for key in ("qudits", "t_cv", "t_dv", "phases")}
    return written_out(generators | {"logicals": claims.get("logicals")})


def _certified_snap(content: object) -> Snap | None:
    """What a certificate says about how its code was snapped."""
    if not isinstance(content, dict) or content.get("format") != "lca-exact-certificate":
        return None
    if (stated := content["claims"].get("snap")) is None:
        return None
    try:
        moved, tolerance, uncertainty = (float(stated[key]) for key in ("moved", "tolerance", "relative_uncertainty"))
        return Snap(moved, tolerance, stated["roots_recognized"] is True, uncertainty)
    except (KeyError, TypeError, ValueError):
        raise InputError("the certificate's snap is damaged") from None


def _saved_snap(content: Fields) -> Snap | None:
    """What a code file keeps of an earlier snapping."""
    stated = to_rational(content.get("relative_uncertainty", 0), "relative_uncertainty", decimals=True)
    if not 0 <= stated <= 10**100:
        raise InputError(f"relative_uncertainty must be a size, not {brief(stated)}")
    return inherited(Snap(0.0, 0.0, False, rounded_up(stated)))


def _check_field(content: Fields, modulus: int | None) -> None:
    """A matrix over a finite field can only be the powers on qudits of that dimension."""
    modulus = modulus or modulus_of(content.get("t_dv"))
    if modulus and "t_dv" not in content:
        check_over_reals(None, modulus)
    elif modulus:
        agreed_dimension(content.get("qudits", ()), modulus)


def _named_content(document: Document) -> Fields:
    """The keys of a code file, from that, a certificate or a bare matrix."""
    content = document.content
    if pauli_list(content) or document.holds == CHECKS:
        raise InputError("these are the checks of a qudit code; use construct qudit --checks, or qudit_code")
    if document.holds == GRAM:
        raise InputError(
            "this is a Gram matrix, and no generator matrix; use construct lattice --gram, or lattice_code"
        )
    if not isinstance(content, dict):
        return {"t_cv": content}
    if content.get("format") == "lca-exact-certificate":
        return _certified_code(content)
    return content


def _with_saved_logicals(code: Code, saved: object) -> Code:
    pairs = [known_keys(pair, "xz") if isinstance(pair, dict) else {} for pair in to_list(saved, "logicals")]
    return code.with_logicals([[_logical(pair.get(side), code) for side in "xz"] for pair in pairs])


def _matrix_reading(document: Document, content: Fields, given: Options) -> Reading:
    """A code given by generators or by tori. The description has the options that applied."""
    options = given.merged(content)
    code, snap = _with_hints(content, options)
    if not isinstance(document.content, dict):
        rivals = _rival_readings(document.content, code, given, options)
        code = with_notes(code, [*document.doubts, *rivals, *_resemblance_to_checks(code)])
    if not code.modes and not code.qudits:
        raise InputError("the matrices are empty, so there is no code")
    description = f"{document.dialect}, a code given by {_TORI}" if "z" in content else document.dialect
    if "z" not in content or "t_cv" in content:
        description += f", {options}"
        if "hbar" in content:
            description += f" with ħ = {brief(to_surd(content['hbar'], decimals=True))}"
        if given.snap and not snap:
            description += "; there was nothing to snap, so it was taken as exact"
    return Reading(code, description, snap)


def code_from_document(document: Document, given: Options) -> Reading:
    """`read_code`, for a file that is already parsed."""
    content = known_keys(_named_content(document), _KEYS)
    check_format(content, "lca-exact-code", newest=2)
    _check_field(content, document.modulus)
    kind = _kind_of(content)
    description = f"{document.dialect}, a code given by {kind}"
    if kind == _SIMPLE:
        reading = Reading(simple_code(content["c"], content["d"], content.get("theta", 0)), description)
    elif kind == _COMMUTATION:
        reading = Reading(commutation_code(content["commutation"]), description)
    else:
        reading = _matrix_reading(document, content, given)
    code = _with_saved_logicals(reading.code, content["logicals"]) if "logicals" in content else reading.code
    earlier = _certified_snap(document.content) or _saved_snap(content)
    if not (snap := compounded(earlier, reading.snap)):
        return Reading(code, reading.description)
    code = Code.build(code.table, code.origin, code.chosen_logicals, code.notes, snap)
    return Reading(code, f"{reading.description}; {snap}", snap)


def read_code(
    source: Source,
    *,
    layout: str | None = None,
    order: str | None = None,
    units: str | None = None,
    snap: SnapOption = False,
    variable: str | None = None,
) -> Reading:
    """`load`, with a description of how the input was read and of what snapping did.

    `source`, `layout`, `order`, `units`, `snap` and `variable` are as for `load`.

    >>> read_code([[1.41421, 0], [0, 1.41421]], snap=True).snap.relative_uncertainty < 1e-5
    True
    """
    if comes_from(source, "qldpc"):
        return Reading(qudit_code(source), "a qLDPC code")
    with naming(source):
        return code_from_document(document_at(source, variable), Options(layout, order, units, snap))


def load(
    source: Source,
    *,
    layout: str | None = None,
    order: str | None = None,
    units: str | None = None,
    snap: SnapOption = False,
    variable: str | None = None,
) -> Code:
    """The code in `source`: a code file, a bare generator matrix file or a certificate; or a dictionary or matrix.

    `layout` is "columns" or "rows", `order` is "qqpp" or "qpqp", and `units` is "sqrt2pi" or "absolute". Each is the
    file's own by default, or else the first. If another layout or order would give another code, its `notes` say so.
    Floats are refused unless `snap` is True, or the largest change of an entry to allow. `variable` names one array
    in a file of several.

    >>> load({"c": 3, "d": 2}).dimension, load([[1.41421356, 0], [0, 1.41421356]], snap=True).t_cv[0, 0]
    (2, sqrt(2))
    """
    return read_code(source, layout=layout, order=order, units=units, snap=snap, variable=variable).code
