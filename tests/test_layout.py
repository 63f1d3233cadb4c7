import ast
import re
import sys

import pytest
from support import ROOT

import lca_exact
from lca_exact.cli.main import COMMANDS

PACKAGE = ROOT / "lca_exact"
ROOMS = ["cli", "sweeps", "formats", "proofs", "states", "codes", "phase_space", "integer", "exact"]
BASE = {"errors", "files", "frozen", "limits", "__version__"}


def imported(room):
    for path in (PACKAGE / room).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("room", ROOMS)
def test_imports_point_down(room):
    allowed = BASE | set(ROOMS[ROOMS.index(room) :]) | ({"checker"} if room == "proofs" else set())
    assert {name.split(".")[1] for name in imported(room) if name.startswith("lca_exact.")} <= allowed


def test_every_room_is_listed():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == {*ROOMS, "checker"}


def test_the_checker_needs_only_the_standard_library():
    assert {name.split(".")[0] for name in imported("checker")} <= sys.stdlib_module_names


def test_each_dependency_keeps_to_its_job():
    users = {
        library: {room for room in ROOMS for name in imported(room) if name.split(".")[0] == library}
        for library in ("mpmath", "sympy", "numpy")
    }
    assert users["mpmath"] <= {"states", "proofs", "cli"}
    assert "integer" not in users["sympy"]
    assert not users["numpy"]


def test_the_docs_name_every_public_name_and_command():
    api, commands = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "command-line.md"))
    assert [
        name for name in lca_exact.__all__ + lca_exact.constructions.__all__ if not re.search(rf"`{name}\b", api)
    ] == []
    assert [name for name in COMMANDS if f"`{name}" not in commands] == []
