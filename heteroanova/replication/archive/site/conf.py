"""Sphinx's settings."""

from importlib.metadata import version as _installed
from pathlib import Path

from heteroanova.replication.archive.site._contents import REFERENCE

project = html_title = "heteroanova"
author = "The heteroanova project"
release = _installed("heteroanova")
root_doc = "contents"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "heteroanova.replication.archive.site._extension",
    "heteroanova.replication.archive.site._search",
]

nb_execution_mode = "off"
nb_code_prompt_show, nb_code_prompt_hide = "Show code", "Hide code"

# The Markdown is Jupyter's and GitHub's, so MyST's own syntax is off and our extension resolves links.
myst_enable_extensions = ["dollarmath"]
myst_disable_syntax = ["myst_role", "myst_target", "myst_line_comment", "front_matter", "html_block"]
myst_all_links_external = True
myst_dmath_double_inline = True
myst_dmath_allow_labels = False
myst_dmath_allow_digits = False
highlight_language = "none"

# The menu would fetch its speech rules from the web, and `safe` keeps links and styles out of formulas.
mathjax3_config = {
    "loader": {"load": ["ui/safe"]},
    "options": {"enableMenu": False, "safeOptions": {"allow": {"URLs": "none", "styles": "none"}}},
}

default_role = "code"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
templates_path = [str(Path(__file__).with_name("templates"))]  # autosummary would look beside the sources
autosummary_generate = ["modules.rst"]
exclude_patterns = ["modules.rst"]  # it only names the pages of the reference
autosummary_ignore_module_all = False
autosummary_filename_map = {module: page.removeprefix("reference/") for module, page in REFERENCE.items()}
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # a second search field
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": ["author.html"],
    "search_bar_text": "Search",
    "toc_title": "On this page",
    "show_toc_level": 2,
}
html_context = {"default_mode": "light"}  # as the figures are
html_static_path = ["static"]
html_css_files = ["heteroanova.css"]
html_js_files = [("heteroanova.js", {"defer": "defer"})]
html_copy_source = html_show_sourcelink = html_domain_indices = False
