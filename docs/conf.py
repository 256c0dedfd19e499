"""Build the manual with ``python -m sphinx -W docs docs/_build``."""

import sys
from pathlib import Path

import statsmodels_mar

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "statsmodels-mar"
author = copyright = "The statsmodels-mar developers"
release = statsmodels_mar.__version__

extensions = ["myst_parser", "numpydoc", "run_examples"]
exclude_patterns = ["_build"]
default_role = "literal"
myst_heading_anchors = 3
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
numpydoc_show_class_members = False
html_theme_options = {"page_width": "1200px", "body_max_width": "none", "fixed_sidebar": False}
