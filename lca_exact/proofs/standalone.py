"""The checker as one runnable file, to attach to a paper."""

from __future__ import annotations

import re
from importlib.resources import files

_MODULES = (
    "reading",
    "roots",
    "matrices",
    "witnesses",
    "groups",
    "origins",
    "trees",
    "lattices",
    "sites",
    "clusters",
    "covers",
    "distances",
    "gates",
    "families",
    "certificate",
)


def checker_source() -> str:
    """The text of a Python script that checks certificates with the standard library alone.

    >>> checker_source().splitlines()[0]
    '#!/usr/bin/env python3'
    """
    folder = files("lca_exact.checker")
    imports: set[str] = set()
    sections = []
    for name in _MODULES:
        _, docstring, body = (folder / f"{name}.py").read_text(encoding="utf-8").split('"""', 2)
        statement = re.compile(r"^(?:import|from) .*\n", re.MULTILINE)
        imports.update(line for line in statement.findall(body) if not line.startswith("from ."))
        comment = "\n".join(f"# {line}".rstrip() for line in docstring.strip().splitlines())
        sections.append(f"# {'=' * 118}\n{comment}\n\n{statement.sub('', body).strip()}\n")
    header = "#!/usr/bin/env python3\n" + (folder / "__init__.py").read_text(encoding="utf-8")
    usage = "# Usage, with Python 3.11 or later: python3 THIS_FILE CERTIFICATE [--json]\n\n"
    ending = 'if __name__ == "__main__":\n    sys.exit(main(sys.argv[1:]))\n'
    ordered = sorted(imports, key=lambda line: (line.startswith("from"), line))
    return "\n\n".join([header + "\n" + usage + "".join(ordered), *sections, ending])
