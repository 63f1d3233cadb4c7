"""Sphinx's settings. Build the manual with: sphinx-build -W docs site"""

import sys
from pathlib import Path

import lca_exact

sys.path.insert(0, str(Path(__file__).parent))

project, release = "lca-exact", lca_exact.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline", "reference_pages"]
exclude_patterns = ["**/.ipynb_checkpoints"]
html_theme, html_title = "furo", "lca-exact"
html_show_copyright = html_show_sourcelink = html_use_index = html_domain_indices = False

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # "text" in a docstring is a Python string
default_role = "literal"  # `name` in a docstring is code, as in Markdown

# Every build runs the notebooks again, each in a scratch folder, and fails if a cell does.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 900
nb_merge_streams = True
nb_mime_priority_overrides = [("html", "image/svg+xml", 5)]

autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
python_maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"
add_module_names = False
