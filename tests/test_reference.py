"""The list of promised names is complete and true, and each name's docstring can stand as its reference entry."""

import inspect
import re
import runpy

import pytest
from support import ROOT

import lca_exact

SECTIONS = runpy.run_path(ROOT / "docs" / "reference_pages.py")["sections"]()
ENTRIES = [entry for entries in SECTIONS.values() for entry in entries]
each_entry = pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)


def test_the_list_has_each_public_name_once():
    public = {*lca_exact.__all__, *lca_exact.constructions.__all__} - {"constructions"}
    assert sorted(entry.name for entry in ENTRIES) == sorted(public)


@each_entry
def test_a_docstring_has_an_example_and_names_each_argument(entry):
    text = inspect.getdoc(entry.subject)
    has_arguments = inspect.isfunction(entry.subject) or "__init__" in vars(entry.subject)
    arguments = inspect.signature(entry.subject).parameters if has_arguments else {}
    assert ">>> " in text
    assert [name for name in arguments if f"`{name}`" not in text and name != "code"] == []
    assert [name for name, argument in arguments.items() if re.search(r"\bAny\b", str(argument.annotation))] == []


@pytest.mark.parametrize("entry", [entry for entry in ENTRIES if entry.attributes], ids=lambda entry: entry.name)
def test_promised_attributes_exist(entry):
    source = "".join(inspect.getsource(kind) for kind in entry.owner.__mro__ if kind.__module__.startswith("lca_exact"))
    known = {*dir(entry.owner), *re.findall(r"self\.(\w+)", source), *re.findall(r"(?m)^    (\w+): ", source)}
    assert set(entry.attributes) - known == set()
