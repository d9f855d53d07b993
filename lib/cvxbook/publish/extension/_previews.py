"""Let a reference show its statement, exercise or equation in place, for the theme's previews.js.

Beside each page lies a script that holds its boxes. A script, unlike data, loads from disk too.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from cvxbook.publish.extension._domain import statements


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _mark_references)
    app.connect("html-page-context", _write_boxes)


def _targets(env: BuildEnvironment) -> Iterator[tuple[str, str]]:
    """The page and the anchor of all that has a preview."""
    yield from ((entry.docname, label) for label, entry in statements(env).items())
    for page, kinds in env.toc_fignumbers.items():
        yield from ((page, label) for label in kinds.get("exercise", {}))
    for label, (page, _) in env.domaindata["math"]["objects"].items():
        yield page, nodes.make_id(f"equation-{label}")


def _mark_references(app: Sphinx, doctree: nodes.document, here: str) -> None:
    if app.builder.name != "html":
        return
    known = {f"{app.builder.get_relative_uri(here, page)}#{id}" for page, id in _targets(app.env)}
    for link in doctree.findall(nodes.reference):
        address = link.get("refuri", f"#{link.get('refid')}")
        if address in known and "status-badge" not in link["classes"]:
            link["classes"].append("previewed")


def boxes(html: str, anchors: set[str]) -> Iterator[str]:
    """The outermost ``div`` elements with these ids. Parsing each page would take far longer.

    >>> [*boxes('<div><div id="a"><div id="b"></div></div><div id="c"></div></div>', {"a", "b"})]
    ['<div id="a"><div id="b"></div></div>']
    """
    start = depth = 0
    for tag in re.finditer(r'</div>|<div\b(?:[^>]*?\sid="([^"]*)")?', html):
        if depth:
            depth += -1 if tag[0] == "</div>" else 1
            if not depth:
                yield html[start : tag.end()]
        elif tag[1] in anchors:
            start, depth = tag.start(), 1


def _write_boxes(app: Sphinx, here: str, template: str, context: Any, doctree: Any) -> None:
    if anchors := {anchor for page, anchor in _targets(app.env) if page == here}:
        html = "".join(boxes(context["body"], anchors))
        file = Path(app.outdir, f"{here}.previews.js")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(f"document.currentScript.boxes = {json.dumps(html)};\n", encoding="utf-8")
