"""Sphinx's settings. The site shows the lessons' stored outputs, which nbval has checked."""

import json
import re

from docutils import nodes
from latex2mathml.converter import convert

import yorklab

project = html_title = "yorklab"
release = yorklab.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

nb_execution_mode = "off"
nb_render_image_options = {"alt": "The picture that the code above draws"}
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # it would turn --port into a dash

default_role = "code"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_fullscreen_button": False,
    "footer_content_items": [],
    "navbar_persistent": [],
}
html_context = {"default_mode": "auto"}
html_show_search_summary = (
    False  # excerpts cannot be fetched from a folder, and would show solutions
)
html_static_path = ["static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"


def mathml(translator, node):
    """Browsers draw MathML themselves, so formulas need no script and no font of ours."""
    block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if block else "inline")
    translator.body.append(f'<div class="formula">{formula}</div>' if block else formula)
    raise nodes.SkipNode


def for_reading(app, name, source):
    """Leave out the cells to work in, and the solutions' code, which their folds repeat."""
    if name.startswith("notebooks/"):
        notebook = json.loads(source[0])
        for cell in notebook["cells"]:
            tags = cell["metadata"].get("tags", [])
            if "exercise" in tags:
                tags.append("remove-cell")
            if "solution" in tags:
                tags.append("remove-input")
        source[0] = json.dumps(notebook)


def glossary_links(app, name, source):
    """JupyterLab keeps the capitals of a heading in its anchor, and the site does not."""
    source[0] = re.sub(r"glossary\.ipynb#[\w-]+", lambda link: link[0].lower(), source[0])


def without_remote_images(app, tree):
    """A badge becomes its text."""
    for image in list(tree.findall(nodes.image)):
        if "://" in image["uri"]:
            image.replace_self(nodes.inline(text=image.get("alt", "")))


def setup(app):
    app.add_html_math_renderer("mathml", (mathml, None), (mathml, None))
    app.connect("source-read", for_reading)
    app.connect("source-read", glossary_links)
    app.connect("doctree-read", without_remote_images)
    app.setup_extension("sphinx.ext.githubpages")  # or Pages drops the folders named _*
