"""Draw every formula while the site is built. One that cannot be drawn fails the build."""

import re
from html import escape
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.math import get_node_equation_number
from sphinx.writers.html5 import HTML5Translator

from cvxbook.publish.theme._math import mathml, plain

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_visit_inline, None), (_visit_display, None))
    app.connect("doctree-resolved", _spell_titles)
    app.connect(
        "config-inited", lambda app, config: setattr(config, "html_math_renderer", "mathml")
    )


def _spell_titles(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """The search lists a title by its text, which should not be TeX."""
    for title in doctree.findall(nodes.title) if app.builder.name == "html" else ():
        for formula in title.findall(nodes.math):
            formula[:] = [nodes.Text(plain(formula.setdefault("tex", formula.astext())))]


def _draw(node: nodes.Element, tex: str, display: bool, page: str | None) -> str:
    try:
        return mathml(tex, display)
    except ValueError as error:
        logger.warning("%s", error, location=node if node.source else page)
        return f"<code>{escape(tex)}</code>"


def _page(self: HTML5Translator) -> str | None:
    return getattr(self.builder, "current_docname", None)


def _start(self: HTML5Translator, node: nodes.Element, tag: str) -> str:
    source: dict[str, Any] = {"data-tex": node.get("tex", node.astext()).strip()}
    return self.starttag(node, tag, "", CLASS="math notranslate", **source)


def _visit_inline(self: HTML5Translator, node: nodes.math) -> None:
    drawn = _draw(node, node.get("tex", node.astext()), False, _page(self))
    # A browser may break the line after any formula, and strand a period on the next one.
    if marks := escape(node.get("punctuation", "")):
        start, wbr, last = drawn.rpartition("<wbr>")
        drawn = f'{start}{wbr}<span class="unbroken">{last}{marks}</span>'
    self.body.append(f"{_start(self, node, 'span')}{drawn}</span>")
    raise nodes.SkipNode


def _visit_display(self: HTML5Translator, node: nodes.math_block) -> None:
    self.body.append(_start(self, node, "div"))
    if node.get("number"):
        self.body.append(f'<span class="eqno">({get_node_equation_number(self, node)})')
        self.add_permalink_ref(node, "Link to this equation")
        self.body.append("</span>")
    tex = node.astext().strip()
    if r"\begin" not in tex:  # for Sphinx, a blank line starts another equation
        tex = re.sub(r"\n\s*\n", r"\\\\", tex)
    self.body.append(f'<div class="formula">{_draw(node, tex, True, _page(self))}</div></div>\n')
    raise nodes.SkipNode
