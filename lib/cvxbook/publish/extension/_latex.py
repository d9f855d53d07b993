"""The book in LaTeX: the site's parts and numbers, its boxes, and formulas that fit the page."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import texescape
from sphinx.writers.latex import LaTeXTranslator
from sphinx_proof.nodes import NODE_TYPES, unenumerable_node

from cvxbook.publish.extension._boxes import certificate, summary, written_proof
from cvxbook.publish.extension._cells import FOLDED
from cvxbook.publish.extension._domain import reference_text
from cvxbook.publish.extension._print import in_edition

STYLE = Path(__file__).with_name("cvxbook.sty")
LONG_TABLE = 20  # a table with more rows may break across pages
SUBTITLE = "First-order convex optimization, proved and run"
EDITIONS = {
    "print": "This edition has the text, the proofs and the exercises, with one still of each "
    "interactive figure. The code, the checker's certificates and the manual of the library are on "
    "the book's site, and in its complete edition.",
    "complete": "This complete edition shows one still of each interactive figure, and leaves out "
    "the set-up and drawing code that the site folds away.",
}


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _configure)
    app.add_post_transform(Layout)
    app.add_post_transform(Fit)
    app.add_post_transform(LeaveOutSetUp)
    for statement in (*NODE_TYPES.values(), unenumerable_node):
        app.add_node(statement, override=True, latex=(_visit_statement, _depart_statement))
    for node, name in ((written_proof, "bookproof"), (certificate, "bookcertificate")):
        _add_wrapper(app, node, f"\n\\begin{{{name}}}", f"\\end{{{name}}}\n")
    _add_wrapper(app, summary, r"\booksummary{", "}\n")


def _configure(app: Sphinx, config: Config) -> None:
    config.latex_additional_files = [*config.latex_additional_files, str(STYLE)]
    config.latex_use_xindy = config.latex_domain_indices = False
    config.latex_table_style = ["booktabs", "colorrows"]
    config.latex_elements = {
        "papersize": "a4paper",
        "pointsize": "11pt",
        "extraclassoptions": "oneside,openany",
        "babel": r"\usepackage[english]{babel}",
        "fontpkg": "",
        "fncychap": "",
        "preamble": r"\usepackage{cvxbook}",
        "maketitle": rf"\booktitlepage{{{SUBTITLE}}}{{{EDITIONS[config.pdf_edition]}}}",
        "makeindex": "",
        "printindex": "",
    } | config.latex_elements


def _tex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")


def _add_wrapper(app: Sphinx, node_type: type[nodes.Element], before: str, after: str) -> None:
    def visit(self: LaTeXTranslator, node: nodes.Element) -> None:
        self.body.append(before)
        self.no_latex_floats += 1

    def depart(self: LaTeXTranslator, node: nodes.Element) -> None:
        self.body.append(after)
        self.no_latex_floats -= 1

    app.add_node(node_type, override=True, latex=(visit, depart))


def _visit_statement(self: LaTeXTranslator, node: nodes.Element) -> None:
    title, body = node.children
    name = reference_text(self.builder.env, node["label"])
    self.body.append(f"\n\\begin{{bookstatement}}{{{node['realtype']}}}{{{name}}}{{")
    for child in title.children:
        child.walkabout(self)
    self.body.append("}" + self.hypertarget(node["label"]))
    self.no_latex_floats += 1
    for child in body.children:
        child.walkabout(self)
    raise nodes.SkipChildren


def _depart_statement(self: LaTeXTranslator, node: nodes.Element) -> None:
    self.no_latex_floats -= 1
    self.body.append("\\end{bookstatement}\n")


class Layout(SphinxPostTransform):
    """Make the front page a chapter, add the parts, and give each thing its number on the site."""

    default_priority = 800
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        chapters = list(self.document.findall(addnodes.start_of_file))
        for chapter in chapters:
            chapter.parent.remove(chapter)
        front = self.document.next_node(nodes.section)
        self.number(front, self.config.root_doc)
        # Sphinx takes the first title for that of the book, and does not print it.
        book = nodes.section("", nodes.title(text=self.config.project))
        self.document.replace(front, book)
        if in_edition(self.env, self.config.root_doc):
            book += [_tex(r"\bookchapter{}"), front]
        chapters = [page for page in chapters if in_edition(self.env, page["docname"])]
        parts = self.config.external_site_map.root.subtrees
        captions = {
            next((name for name in part.items if in_edition(self.env, name)), None): part.caption
            for part in parts
            if part.caption
        }
        for chapter in chapters:
            docname = chapter["docname"]
            if docname in captions:
                book += _tex(rf"\bookpart{{{texescape.escape(captions[docname], 'xelatex')}}}")
            number = self.env.toc_secnumbers.get(docname, {}).get("", ())
            book += [_tex(rf"\bookchapter{{{''.join(map(str, number))}}}"), chapter]
            self.number(chapter, docname)

    def number(self, page: nodes.Element, docname: str) -> None:
        kinds = self.env.toc_fignumbers.get(docname, {})
        for node in list(page.findall(lambda n: isinstance(n, nodes.Element) and bool(n["ids"]))):
            anchor = node["ids"][0]
            if number := ".".join(map(str, kinds.get("figure", {}).get(anchor, ()))):
                node.insert(0, _tex(rf"\renewcommand\thefigure{{{number}}}"))
            elif number := ".".join(map(str, kinds.get("exercise", {}).get(anchor, ()))):
                # sphinx-exercise leaves out the label that Sphinx's own references point to.
                node.insert(1, _tex(rf"\booklabel{{{number}}}{{{docname}:{anchor}}}"))


class LeaveOutSetUp(SphinxPostTransform):
    """Drop the set-up code, which a chapter's author folds away."""

    default_priority = 805
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for code in list(self.document.findall(nodes.container)):
            if code.get("nb_element") == "cell_code_source":
                cell = code.parent
                if "input" in cell.get("hide_mode", "") and f"tag_{FOLDED}" not in cell["classes"]:
                    cell.remove(code)


class Fit(SphinxPostTransform):
    """Shrink a formula that is wider than its line, and mark up the badges."""

    default_priority = 810
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for block in self.document.findall(nodes.math_block):
            formula = block.astext().strip()
            if not block["nowrap"] and r"\tag" not in formula:
                lines = "\n".join(line for line in formula.splitlines() if line.strip())
                block[:] = [
                    nodes.Text(rf"\bookfit{{\begin{{aligned}}{{}}{lines}" "\n" r"\end{aligned}}")
                ]
        for cell in self.document.findall(nodes.entry):
            for math in cell.findall(nodes.math):
                if len(math.parent.astext()) == len(math.astext()):
                    math[:] = [nodes.Text(rf"\bookfitcell{{{math.astext()}}}")]
            for code in cell.findall(nodes.literal):  # a narrow column must be able to break it
                first, *rest = re.split(r"(?<=\w[:./=])(?=\w)", code.astext())
                code[:] = [nodes.Text(first)]
                for piece in rest:
                    code += [_tex(r"\allowbreak{}"), nodes.Text(piece)]
        for table in self.document.findall(nodes.table):
            if "longtable" in table["classes"] or len([*table.findall(nodes.row)]) > LONG_TABLE:
                table["classes"] += ["longtable", "colwidths-given"]
        for node in list(self.document.findall(nodes.Element)):
            if "status-badge" in node["classes"]:
                node[:] = [_tex(rf"\bookbadge{{{node.astext()}}}")]
