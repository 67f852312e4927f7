from importlib.metadata import version as installed

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

project = "wlbviz"
release = installed("wlbviz")
extensions = ["myst_parser", "wlbviz.sphinx"]
exclude_patterns = ["_build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

html_show_copyright = False
html_theme_options = {
    "description": "The weighted likelihood bootstrap",
    "page_width": "1040px",
    "font_family": "Roboto, 'Segoe UI', 'Helvetica Neue', Arial, sans-serif",
    "font_size": "16px",
}
html_math_renderer = "mathml"


def _mathml(translator: HTML5Translator, node: nodes.Element) -> None:
    """MathML, since Sphinx's default fetches MathJax from the network."""
    block = isinstance(node, nodes.math_block)
    translator.body.append(convert(node.astext(), display="block" if block else "inline"))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_mathml, None), (_mathml, None))
