import ast
import graphlib
import pickle
import sys
from functools import cache

import pytest
from support import ROOT

import lca_exact
from lca_exact.cli.main import COMMANDS

PACKAGE = ROOT / "lca_exact"
# A room may import from the floors below its own, and from none beside or above it.
FLOORS = [
    "cli",
    "sweeps audit records",
    "reading exports plots",
    "proofs",
    "states decoding",
    "gates",
    "distances",
    "constructions",
    "codes",
    "phase_space",
    "search",
    "running",
    "integer",
    "exact",
]
FLOOR_OF = {room: n for n, floor in enumerate(FLOORS) for room in floor.split()}
ROOMS = list(FLOOR_OF)
BASE = {"errors", "files", "frozen", "limits", "__version__"}


@cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imports_of(path, with_types=True):
    """Every name that a file imports, at any depth of its code; `with_types`, also those for annotations alone."""
    guards = [node for node in nodes_of(path) if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"]
    skipped = set() if with_types else {node for guard in guards for node in guard.body}
    for node in nodes_of(path):
        if node in skipped:
            continue
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@cache
def imported(room, with_types=True):
    return [name for path in (PACKAGE / room).rglob("*.py") for name in imports_of(path, with_types)]


@pytest.mark.parametrize("room", ROOMS)
def test_imports_point_down(room):
    below = {other for other in ROOMS if FLOOR_OF[other] > FLOOR_OF[room]}
    allowed = BASE | below | {room} | ({"checker"} if room == "proofs" else set())
    assert {name.split(".")[1] for name in imported(room) if name.startswith("lca_exact.")} <= allowed


def test_no_files_import_each_other_in_a_circle():
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    graph = {
        module: {part for name in imports_of(path) for part in (name, name.rpartition(".")[0]) if part in modules}
        for module, path in modules.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(modules)


def test_every_room_is_listed_and_tests_keep_to_the_rooms():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == {*ROOMS, "checker"}
    assert {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")} <= {*ROOMS, "checker"}


def test_the_checker_needs_only_the_standard_library():
    assert {name.split(".")[0] for name in imported("checker")} <= sys.stdlib_module_names


def test_each_dependency_keeps_to_its_job():
    users = {
        library: {room for room in ROOMS for name in imported(room, False) if name.split(".")[0] == library}
        for library in ("mpmath", "sympy", "numpy")
    }
    assert users["mpmath"] <= {"states", "audit", "cli"}
    assert "integer" not in users["sympy"]
    assert not users["numpy"] & {"exact", "integer", "phase_space", "codes"}


def test_the_docs_name_every_command():
    commands = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if f"`{name}" not in commands] == []


@pytest.mark.parametrize(
    "slip",
    [
        lambda code: lca_exact.ExactMatrix([[1, 2], [3, 4]]),
        lambda code: code.t_cv.take([-1]),
        lambda code: code.t_cv.take(0),
        lambda code: code.t_cv[0],
        lambda code: code.transformed([[0, -1], [1, 0]]),
        lambda code: lca_exact.Operator.on(code, position=1),
        lambda code: lca_exact.Certificate({}),
        lambda code: lca_exact.codeword(code).tensor(code),
        lambda code: lca_exact.distance(code, progress=True),
        lambda code: lca_exact.FiniteEnergyCode(code, 1).wavefunction(0, 10**5000),
    ],
)
def test_likely_slips_give_our_error(slip):
    with pytest.raises(lca_exact.LCAError):
        slip(lca_exact.simple_code(3, 2))


def test_results_pickle_and_compare_by_value():
    def results():
        code = lca_exact.torus_code([[0, 1], [-1, 0]], [[0, "-2/3"], ["2/3", 0]])
        simple = lca_exact.simple_code(3, 2)
        decoder, words = lca_exact.RegionDecoder(simple), lca_exact.FiniteEnergyCode(simple, "0.3")
        closest = lca_exact.ClosestPointDecoder(code)
        yield from (
            words.overlaps(),
            words,
            closest.decode(code.logicals[0].x),
            closest,
            decoder,
            decoder.position_regions,
        )
        yield from (code, code.origin, code.origin.morita_element, code.logicals, lca_exact.certify(code))
        yield from (lca_exact.distance(code), lca_exact.hadamard_gate(simple), lca_exact.balance(code))
        yield from (lca_exact.codeword(simple), lca_exact.codeword(code), lca_exact.equivalent(code, simple))

    for first, second in zip(results(), results(), strict=True):
        assert pickle.loads(pickle.dumps(first)) == second
        assert hash(first) == hash(second)


def test_results_with_huge_integers_print():
    code = lca_exact.simple_code(2, 10**5000 + 1)
    for result in (code.logicals, lca_exact.simple_factors(code), lca_exact.bezout(10**5000 + 1, 7 * 10**4999 + 3)):
        assert "..." in repr(result)
