"""Sphinx's settings."""

from reliajax import __version__

project, release = "reliajax", __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
html_theme, html_title = "furo", f"reliajax {release}"
html_show_copyright = html_copy_source = False
default_role = "literal"
autodoc_typehints = "none"
napoleon_use_ivar = True
myst_heading_anchors = 3
# `make notebooks` runs them, and they keep their output.
nb_execution_mode = "off"
copybutton_prompt_text, copybutton_prompt_is_regexp = r">>> |\.\.\. |\$ ", True
html_static_path, html_css_files = ["static"], ["tables.css"]
# Quotation marks in a docstring are Python's.
smartquotes = False
