"""A Sphinx extension that turns the list of promised names in api.md into reference pages, from their docstrings."""

import inspect
import re
import sys
from pathlib import Path
from typing import NamedTuple

import lca_exact

FOLDER = Path(__file__).parent


class Entry(NamedTuple):
    """A public name, and the promised attributes of its instances or of what it returns."""

    name: str
    attributes: list[str]

    @property
    def home(self):
        return lca_exact if self.name in lca_exact.__all__ else lca_exact.constructions

    @property
    def subject(self):
        return getattr(self.home, self.name)

    @property
    def owner(self):
        """The class that has the attributes."""
        if inspect.isclass(self.subject):
            return self.subject
        namespace = vars(sys.modules[self.subject.__module__])
        words = re.findall(r"\w+", self.subject.__annotations__["return"])
        return next(namespace[word] for word in words if inspect.isclass(namespace.get(word)))


def sections():
    """The entries under each heading of api.md. An item of its lists is "- `name`, `name`: `attribute`, …"."""
    found = {}
    for section in (FOLDER / "api.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        entries = []
        for item in re.findall(r"(?m)^- (.*(?:\n  .*)*)", section):
            names, _, attributes = item.partition(":")
            entries += [Entry(name, re.findall(r"`(\w+)`", attributes)) for name in re.findall(r"`(\w+)`", names)]
        if entries:
            found[section.partition("\n")[0]] = entries
    return found


def _class_lines(entry, is_public):
    owner = entry.owner
    methods = [name for name in entry.attributes if name in dir(owner) and name not in getattr(owner, "_fields", ())]
    if is_public:
        lines = [f".. autoclass:: {entry.home.__name__}.{entry.name}"]
    else:  # users receive these, and never make one
        lines = [f".. autoclass:: {owner.__module__}.{owner.__name__}()"]
    if documented := [name for name in methods if callable(part := getattr(owner, name)) or hasattr(part, "__get__")]:
        lines += [f"   :members: {', '.join(documented)}", "   :undoc-members:"]
    if others := [name for name in entry.attributes if name not in documented]:
        lines += ["", "   Attributes: " + ", ".join(f"`{name}`" for name in others) + "."]
    return [*lines, ""]


def _page(title, entries, shown):
    lines = [title, "=" * len(title), ""]
    for entry in entries:
        if inspect.isclass(entry.subject):
            lines += _class_lines(entry, is_public=True)
            continue
        lines += [f".. autofunction:: {entry.home.__name__}.{entry.name}", ""]
        if entry.attributes and entry.owner not in shown:
            shown.add(entry.owner)
            lines += _class_lines(entry, is_public=False)
    return "\n".join(lines)


def _write_pages(_):
    folder = FOLDER / "reference"
    folder.mkdir(exist_ok=True)
    for old in folder.glob("*.rst"):
        old.unlink()
    shown = set()
    for number, (title, entries) in enumerate(sections().items(), 1):
        name = re.sub(r"\W+", "-", title.lower())
        (folder / f"{number:02}-{name}.rst").write_text(_page(title, entries, shown), encoding="utf-8")


def _as_plain_text(app, what, name, subject, options, lines):
    """Docstrings use | and * for mathematics, and reStructuredText would take them for markup."""
    in_example = False
    for number, line in enumerate(lines):
        in_example = line.startswith(">>>") or (in_example and bool(line))
        if not in_example:
            lines[number] = re.sub(r"`[^`]*`|([|*\\_])", lambda match: "\\" + match[1] if match[1] else match[0], line)


def _as_written(app, what, name, subject, options, signature, result):
    """Show the named types, such as MatrixLike, and not the long unions that they stand for."""
    if what not in ("function", "method", "class") or signature in (None, "()"):
        return None
    try:
        written = inspect.signature(subject)
    except ValueError:  # an exception with no arguments of its own
        return None
    parts, has_star = [], False
    for parameter in written.parameters.values():
        if parameter.name == "self":
            continue
        if parameter.kind == parameter.KEYWORD_ONLY and not has_star:
            parts.append("*")
        has_star |= parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_POSITIONAL)
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = getattr(parameter.default, "__name__", repr(parameter.default))
        ending = "" if parameter.default is parameter.empty else f" = {default}"
        parts.append(f"{stars}{parameter.name}: {parameter.annotation}{ending}")
    return f"({', '.join(parts)})", (None if what == "class" else written.return_annotation)


def setup(app):
    app.connect("builder-inited", _write_pages)
    app.connect("autodoc-process-docstring", _as_plain_text)
    app.connect("autodoc-process-signature", _as_written)
    return {"parallel_read_safe": True}
