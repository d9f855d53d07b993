"""Put the text boxes on a page: around each proof cell, and in each exercise that marks itself."""

from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from cvxbook.publish._execute import executed
from cvxbook.publish.course._layout import Exercise
from cvxbook.publish.extension._boxes import certificate
from cvxbook.publish.live._page import Page, is_live

_EDITOR = """\
<textarea aria-label="{name}" rows="{rows}" spellcheck="false" autocapitalize="off"
 autocomplete="off" autocorrect="off">
{text}</textarea></div>
<div class="live-bar"><button type="button" class="live-check" title="Ctrl+Enter">Check</button>
<button type="button" class="live-reset">Reset</button></div>
<div class="live-status" role="status"></div><div class="live-shown"></div></div>
"""
_PROGRESS = """\
<p class="live-progress"><span></span> Your answers are kept in this browser.
<button type="button">Download them in a notebook</button></p>
"""


def page_of(app: Sphinx, docname: str) -> Page | None:
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return None
    return Page(executed(path, Path(app.outdir).parent / ".executed").cells)


def _html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def _note(text: str) -> nodes.paragraph:
    return nodes.paragraph(text=text, classes=["live-note"])


def _box(attribute: str, name: str, text: str, *still: nodes.Node) -> list[nodes.Node]:
    """A text box and its buttons. Until the reader goes into the box, it shows what is still."""
    rows = max(2, text.count("\n") + 1) if not still else 1
    editor = _EDITOR.format(name=escape(name), rows=rows, text=escape(text, quote=False))
    opening = f'<div class="live" {attribute}><div class="live-code">'
    return [_html(opening), *still, _html(editor)]


class Boxes(SphinxPostTransform):
    default_priority = 150  # after references are resolved, and before cells are folded
    formats = ("html",)

    def run(self, **kwargs: Any) -> None:
        page = page_of(self.app, self.env.docname)
        if page is None:
            return
        self.page, self.is_on = page, bool(self.config.cvxbook_live)
        self.containers = {
            node["cell_metadata"].get("place"): node
            for node in self.document.findall(nodes.container)
            if node.get("nb_element") == "cell_code" and _input_of(node) is not None
        }
        if self.is_on:
            for node in list(self.document.findall(certificate)):
                self.in_certificate(node)
            for place in page.code.keys() & self.containers.keys():
                self.in_cell(place)
        boxes = [self.document.ids[exercise.label] for exercise in page.exercises]
        for exercise, box in zip(page.exercises, boxes, strict=True):
            self.in_exercise(exercise, box)
        if self.is_on and any(map(is_live, page.exercises)):
            boxes[0].parent.insert(boxes[0].parent.index(boxes[0]), _html(_PROGRESS))

    def proof_box(self, places: list[int], listing: nodes.Element) -> None:
        text = "\n\n".join(self.page.code[place] for place in places)
        attribute = f'data-cells="{" ".join(map(str, places))}"'
        box = _box(attribute, "The code of the proof, to edit", text, listing.deepcopy())
        listing.parent.replace(listing, box)

    def in_certificate(self, node: certificate) -> None:
        if not node["cells"]:
            return
        listing, premises = node[1], self.page.premises(node["cells"])
        if premises is None:
            node.insert(2, _note("This cell needs numpy, so it runs in the notebook."))
            return
        self.proof_box(node["cells"], listing)
        if earlier := self.page.quoted(premises):
            block = nodes.literal_block(earlier, earlier, language="python", classes=["earlier"])
            node[1:1] = [_note("From earlier cells:"), block]

    def in_cell(self, place: int) -> None:
        cell = self.containers[place]
        has_figure = cell.next_node(nodes.image) is not None
        if not has_figure and self.page.premises([place]) is not None:
            self.proof_box([place], _input_of(cell).next_node(nodes.literal_block))

    def in_exercise(self, exercise: Exercise, box: nodes.Element) -> None:
        if exercise.marking is None:
            return
        if not (self.is_on and is_live(exercise)):
            box += _note("This exercise needs the notebook, which is in the download menu above.")
            return
        for place in range(exercise.start + 1, exercise.start + 1 + len(exercise.setup)):
            if (cell := self.containers.get(place)) is not None:
                cell.parent.remove(cell)
                box += cell
        blank = exercise.blank()
        for sibling in box.parent[box.parent.index(box) + 1 :][:3]:
            if (
                isinstance(sibling, nodes.literal_block)
                and sibling.astext().strip() == blank.strip()
            ):
                sibling.parent.remove(sibling)
        box += _box(f'data-exercise="{exercise.label}"', "Your answer, in Python", blank)


def _input_of(cell: nodes.Element) -> Any:
    parts = (part for part in cell.children if isinstance(part, nodes.container))
    return next((part for part in parts if part.get("nb_element") == "cell_code_source"), None)
