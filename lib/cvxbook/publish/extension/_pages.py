"""The directives that fill the reference pages."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

from cvxbook.publish._execute import LIBRARY
from cvxbook.publish._records import escape, rate_label
from cvxbook.publish._source import lines_of_code, summary
from cvxbook.publish.extension._domain import (
    MEANINGS,
    Entry,
    reference_text,
    rule_anchor,
    statements,
)
from cvxbook.publish.extension._ledger import concordance, in_reading_order
from cvxbook.rates import Rate

Cell = Sequence[nodes.Node]


class ledger(nodes.General, nodes.Element):
    """Stands for a table of the ledger until every page has been read."""


def table(name: str, widths: dict[str, int], rows: Iterable[Sequence[Cell]]) -> nodes.table:
    """A table with these headings. The widths are shares of the line in the PDF."""

    def row(cells: Iterable[Cell]) -> nodes.row:
        return nodes.row("", *(nodes.entry("", *cell) for cell in cells))

    group = nodes.tgroup(
        "", *(nodes.colspec(colwidth=w) for w in widths.values()), cols=len(widths)
    )
    group += nodes.thead("", row([nodes.paragraph(text=heading)] for heading in widths))
    group += nodes.tbody("", *map(row, rows))
    return nodes.table("", group, classes=[name, "longtable"])


class _Generated(SphinxDirective):
    def myst(self, text: str) -> list[nodes.Node]:
        return self.parse_text_to_nodes(text, offset=self.lineno)

    def link(self, label: str) -> str:
        return f"{{prf:ref}}`{label}` {{book:status}}`{label}`"


class Ledger(SphinxDirective):
    """``{book:ledger} legend`` explains and counts the badges; ``statements`` lists them all."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        if self.arguments[0] not in ("legend", "statements"):
            raise self.error("the argument is 'legend' or 'statements'")
        return [ledger(part=self.arguments[0])]


class Concordance(_Generated):
    """``{book:concordance} abc`` lists the items whose ids start with ``abc-``."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        rows = [
            [
                self.myst(item.number or "—"),
                self.myst(f"{escape(item.subject)}\n\n{item.differs}"),
                self.myst("\n\n".join(f"{{prf:ref}}`{label}`" for label in item.labels)),
            ]
            for item in concordance(self.env)
            if item.notes == self.arguments[0]
        ]
        for _, (_, *differs), _ in rows:
            for paragraph in differs:
                paragraph["classes"].append("differs")
        widths = {"In the notes": 17, "Subject, and any difference": 63, "In this book": 20}
        return [table("concordance", widths, rows)] if rows else []


def _row_anchor(rate: Rate) -> str:
    return f"row-{rate_label(rate.name)}"


class Grid(_Generated):
    """``{book:grid}`` has methods against classes. Its cells lead into ``{book:rates}``."""

    def run(self) -> list[nodes.Node]:
        from cvxbook.publish.extension._grid import CLASSES, floor_order, grid

        rows = [
            [_line(nodes.Text(method)), *map(self.cell, cells.values())]
            for method, cells in grid().items()
        ]
        rows.append([_line(nodes.Text("Lower bound"))])
        for name in CLASSES:
            tex, label = floor_order(name), f"lower-bound-{name.replace('_', '-')}"
            link = pending_xref("", refdomain="book", reftype="link", reftarget=label)
            link += nodes.inline("", "", nodes.math(text=tex or ""))
            rows[-1].append(_line(link) if tex else [])
        widths = {"Method": 25} | dict.fromkeys(CLASSES.values(), 15)
        return [table("rates-grid", widths, rows)]

    def cell(self, cell: list[Rate]) -> Cell:
        from cvxbook.publish.extension._grid import order

        if not cell:
            return []
        link = nodes.reference(refid=_row_anchor(cell[0]), reftitle=cell[0].title, internal=True)
        link += nodes.math(text=order(cell[0]))
        if len(cell) > 1:
            link += nodes.inline(text=f" ({len(cell)})", classes=["rates-count"])
        return _line(link)


class Rates(_Generated):
    """``{book:rates}`` has a row for each rate in ``cvxbook.rates``."""

    widths = {"Theorem and class": 36, "Method and bound": 64}

    def run(self) -> list[nodes.Node]:
        from cvxbook.publish._tightness import ratios
        from cvxbook.publish.extension._grid import grid

        kept = Path(self.env.app.outdir).parent / ".executed" / "worst-cases.json"
        found = ratios(kept, self.config.cvxbook_library)
        result: list[nodes.Node] = []
        for method, cells in grid().items():
            rows = []
            for rate in (rate for cell in cells.values() for rate in cell):
                rows.append([*map(self.myst, self.cells(rate, found.get(rate.name)))])
                line = rows[-1][0][0]
                assert isinstance(line, nodes.paragraph)
                line.insert(0, nodes.target(ids=[_row_anchor(rate)]))
            result += [nodes.rubric(text=method), table("rates", self.widths, rows)]
        return result

    def cells(self, rate: Rate, ratios: list[float] | None) -> list[str]:
        from cvxbook.proof import Theorem
        from cvxbook.publish._tightness import floor_text, ratio_text

        summary = Theorem(rate).summary()
        measure, bound = summary["measure"].strip("$"), summary["bound"].strip("$")
        guarantee = rf"$\displaystyle {measure} \le {bound}$"
        return [
            f"{self.link(rate_label(rate.name))}\n\n{summary['class']}",
            f"`rates.{rate.name}`\n\n{summary['method']}\n\n{guarantee}\n\n"
            f"{ratio_text(rate, ratios)}\n\n{floor_text(rate)}",
        ]


class Rules(_Generated):
    """``{book:rules}`` gives each trusted rule, with the statement that justifies it."""

    def run(self) -> list[nodes.Node]:
        from cvxbook.proof import RULES

        return [
            nodes.container(
                "",
                *self.myst(
                    f"({rule_anchor(rule.name)})=\n```{{rubric}} {escape(rule.title)}\n```\n\n"
                    f"{rule.statement}\n\nJustified by {self.link(rule.label)}"
                ),
                classes=["trusted-rule"],
                is_div=True,
            )
            for rule in RULES
        ]


class Trusted(_Generated):
    """``{book:trusted}`` lists the checker's trusted files, with their jobs and their sizes."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        files = [LIBRARY / "proof" / name for name in self.content if name]
        folders = {file.parent for file in files}
        if left_out := {f for d in folders for f in d.glob("[!_]*.py")} - {*files}:
            raise self.error(f"the list leaves out {min(left_out).name}")
        sizes = [*map(lines_of_code, files)]
        rows = [
            [f"`{file.parent.name}/{file.name}`", escape(summary(file)), str(size)]
            for file, size in zip(files, sizes, strict=True)
        ]
        rows.append(["**In all**", " ", f"**{sum(sizes):,}**"])
        widths = {"File": 28, "Job": 62, "Lines": 10}
        return [table("trusted-files", widths, ([*map(self.myst, row)] for row in rows))]


class FillLedger(SphinxPostTransform):
    default_priority = 5  # before references are resolved, since a title may hold one

    def run(self, **kwargs: Any) -> None:
        for node in list(self.document.findall(ledger)):
            node.replace_self(self.legend() if node["part"] == "legend" else self.chapters())

    def legend(self) -> list[nodes.Node]:
        counts = Counter(e.status for e in statements(self.env).values() if e.box is None)
        rows = [
            [
                _line(nodes.target(ids=[f"badge-{status}"]), _badge(status, f"badge-{status}")),
                _line(nodes.Text(meaning)),
                _line(nodes.Text(str(counts[status]))),
            ]
            for status, meaning in MEANINGS.items()
        ]
        return [table("ledger-legend", {"Badge": 15, "Meaning": 70, "Statements": 15}, rows)]

    def chapters(self) -> list[nodes.Node]:
        by_page: dict[str, list[Entry]] = {}
        for entry in in_reading_order(self.env):
            by_page.setdefault(entry.docname, []).append(entry)
        result: list[nodes.Node] = []
        for docname, entries in by_page.items():
            number = "".join(f"{n}. " for n in self.env.toc_secnumbers.get(docname, {}).get("", ()))
            result.append(nodes.rubric(text=number + self.env.titles[docname].astext()))
            widths = {"Statement": 22, "Title": 63, "Status": 15}
            result.append(table("ledger", widths, map(self.row, entries)))
        return result

    def row(self, entry: Entry) -> list[Cell]:
        name = nodes.Text(reference_text(self.env, entry.label))
        link = make_refnode(self.app.builder, self.env.docname, entry.docname, entry.label, name)
        title = nodes.paragraph("", "", *(node.deepcopy() for node in entry.title_nodes))
        for reference in title.findall(pending_xref):
            reference["refdoc"] = self.env.docname
        anchor = nodes.target(ids=[f"ledger-{entry.label}"])
        return [_line(anchor, link), [title], _line(_badge(entry.status, f"ledger-{entry.label}"))]


def _line(*content: nodes.Node) -> Cell:
    return [nodes.paragraph("", "", *content)]


def _badge(status: str, row: str) -> nodes.reference:
    classes = ["status-badge", f"status-{status}"]
    return nodes.reference(text=status, refid=row, reftitle=MEANINGS[status], classes=classes)


def setup(app: Sphinx) -> None:
    for directive in (Ledger, Concordance, Grid, Rates, Rules, Trusted):
        app.add_directive_to_domain("book", directive.__name__.lower(), directive)
    app.add_post_transform(FillLedger)
