"""The written proof and the certificate: their directives and their HTML."""

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.docutils import SphinxDirective
from sphinx.writers.html5 import HTML5Translator
from sphinx_proof.proof_type import PROOF_TYPES


class written_proof(nodes.General, nodes.Element):
    """A proof in words. Its attribute ``of`` lists labels, if it is not of the last statement."""


class certificate(nodes.General, nodes.Element):
    """What the checker verified: a summary line, then any code and a body, which the site folds.

    Its attribute ``cells`` lists the places in the notebook that the code comes from.
    """


class summary(nodes.General, nodes.TextElement):
    """The line of a certificate that is always visible."""


class ProofDirective(SphinxDirective):
    """Replaces sphinx-proof's, which cannot start with a formula or say what it proves."""

    has_content = True
    option_spec = {"of": directives.unchanged_required, "class": directives.class_option}

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        node = written_proof(classes=["written-proof", *self.options.get("class", [])])
        node["of"] = self.options.get("of", "").replace(",", " ").split()
        self.set_source_info(node)
        self.state.nested_parse(self.content, self.content_offset, node)
        label = nodes.inline("", "Proof", classes=["proof-label"])
        for index, target in enumerate(node["of"]):
            between = " and " if target == node["of"][-1] else ", "
            label += nodes.Text(between if index else " of ")
            label += book_reference("name", target, self.env.docname)
        label += nodes.Text(".")
        if not node.children or not isinstance(node[0], nodes.paragraph):
            node.insert(0, nodes.paragraph())
        node[0][:0] = [label, nodes.Text(" ")]
        return [node]


class CertificateDirective(SphinxDirective):
    has_content = True
    required_arguments = 1
    final_argument_whitespace = True
    option_spec = {"cells": directives.unchanged_required}

    def run(self) -> list[nodes.Node]:
        line, _ = self.state.inline_text(self.arguments[0], self.lineno)
        body = nodes.container(classes=["certificate-body"], is_div=True)
        self.state.nested_parse(self.content, self.content_offset, body)
        body[-1]["classes"].append("certificate-rules")
        cells = [int(place) for place in self.options.get("cells", "").split()]
        code = [body.pop(0)] if cells else []
        return [certificate("", summary("", "", *line), *code, body, cells=cells)]


def book_reference(role: str, label: str, docname: str) -> pending_xref:
    """What ``{book:role}`label``` gives."""
    text = nodes.inline(text=label)
    return pending_xref("", text, refdomain="book", reftype=role, reftarget=label, refdoc=docname)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _one_counter)
    app.add_directive_to_domain("prf", "proof", ProofDirective, override=True)
    app.add_directive_to_domain("book", "certificate", CertificateDirective)
    for node, tag in ((written_proof, "div"), (certificate, "details"), (summary, "summary")):
        _add_html_element(app, node, tag)


def _one_counter(app: Sphinx, config: Config) -> None:
    """Number all kinds of statement together, so that 8.3 is found between 8.2 and 8.4."""
    config.prf_realtyp_to_countertyp = dict.fromkeys(PROOF_TYPES, "theorem")


def _add_html_element(app: Sphinx, node_type: type[nodes.Element], tag: str) -> None:
    def visit(self: HTML5Translator, node: nodes.Element) -> None:
        attributes = {"CLASS": "certificate"} if node_type is certificate else {}
        self.body.append(self.starttag(node, tag, "", **attributes))

    def depart(self: HTML5Translator, node: nodes.Element) -> None:
        self.body.append(f"</{tag}>\n")

    app.add_node(node_type, html=(visit, depart))
