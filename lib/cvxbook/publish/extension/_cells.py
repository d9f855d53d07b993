"""Turn the records that a notebook's cells displayed into MyST cells of its page."""

import itertools
import re

import nbformat
from nbformat import NotebookNode

from cvxbook.publish._records import MIME, Record, escape
from cvxbook.publish._statements import key_steps_note
from cvxbook.publish.extension._domain import rule_anchor

FOLDED = "folded"  # the tag of code that the build folds; set-up code is folded by its author
_PLACED = {"show-input", "hide-input", "hide-cell", "remove-input", "remove-cell"}


def lift_records(notebook: NotebookNode) -> list[Record]:
    """Move each statement and certificate out of its cell, where no tag can hide it.

    A statement's code goes with its certificate. Returns the records, in order.
    """
    for place, cell in enumerate(notebook.cells):
        cell.metadata["place"] = place
    code_of = _arrange_code(notebook)
    sources = [cell.source for cell in notebook.cells]
    cells, records = [], []
    for place, cell in enumerate(notebook.cells):
        cells.append(cell)
        outputs = cell.get("outputs", [])
        if outputs:
            cell.outputs = []
        for output in outputs:
            record = output.get("data", {}).get(MIME)
            if record is None:
                if cells[-1].cell_type == "markdown":
                    cells.append(_continuation(cell))
                cells[-1].outputs.append(output)
                continue
            records.append(dict(record))
            if record["type"] == "statement":
                myst = _statement(record)
            else:
                myst = _certificate(record, {i: sources[i] for i in code_of.pop(place, [])})
            cells.append(nbformat.v4.new_markdown_cell(myst))
    notebook.cells = cells
    return records


def _labels(cell: NotebookNode, kind: str) -> list[str]:
    records = (output.get("data", {}).get(MIME, {}) for output in cell.get("outputs", []))
    return [record["label"] for record in records if record.get("type") == kind]


def _arrange_code(notebook: NotebookNode) -> dict[int, list[int]]:
    """Fold the code of the running text. Returns the cells that go with each certificate's cell.

    Those are the cell of its statement, the silent cells right before it, and itself.
    """
    cells, teaches_code = notebook.cells, notebook.metadata.get("show_code", False)
    code_of: dict[int, list[int]] = {}
    stated: dict[str, int] = {}
    free = set()
    for place, cell in enumerate(cells):
        if cell.cell_type == "markdown" and re.search(r"^:::+\{exercise", cell.source, re.M):
            break
        if cell.cell_type != "code" or _PLACED & set(cell.metadata.get("tags", [])):
            continue
        if teaches_code:
            _tag(cell, "show-input")
            continue
        free.add(place)
        stated |= dict.fromkeys(_labels(cell, "statement"), place)
        if labels := _labels(cell, "certificate"):
            first = place
            while first - 1 in free and not cells[first - 1].outputs:
                first -= 1
            own = {stated.get(labels[0], place), *range(first, place + 1)} & free
            code_of[place], free = sorted(own), free - own
    for place in itertools.chain(*code_of.values()):
        _tag(cells[place], "remove-input")
    for place in free:
        quiet = "hide-output" in cells[place].metadata.get("tags", [])
        _tag(cells[place], "hide-cell" if quiet else "hide-input")
        _tag(cells[place], FOLDED)
    for cell in cells:
        tags = cell.metadata.get("tags", [])
        if "hide-cell" in tags or "hide-input" in tags and "hide-output" not in tags:
            what = "the code and its output" if "hide-cell" in tags else "the code"
            prompts = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
            cell.metadata["mystnb"] = prompts | cell.metadata.get("mystnb", {})
    return code_of


def _tag(cell: NotebookNode, tag: str) -> None:
    cell.metadata.setdefault("tags", []).append(tag)


def _continuation(cell: NotebookNode) -> NotebookNode:
    """A cell with no input, for the outputs that follow a record."""
    tags = [tag for tag in cell.metadata.get("tags", []) if tag != "hide-input"]
    metadata = nbformat.from_dict({**cell.metadata, "tags": sorted({*tags, "remove-input"})})
    return nbformat.v4.new_code_cell("pass", metadata=metadata)  # myst-nb drops an empty cell


def _directive(head: str, options: str, body: str) -> str:
    fence = ":" * max([3, *(len(run) + 1 for run in re.findall(":{3,}", body))])
    return f"{fence}{head}\n{options}\n\n{body}\n{fence}"


def _statement(record: Record) -> str:
    head = f"{{prf:{record['kind']}}} {escape(record['title'])}"
    parts = [
        _directive(
            f"{{book:part}} {escape(part['title'])}", f":label: {part['label']}", part["body"]
        )
        for part in record.get("parts", [])
    ]
    body = "\n\n".join([record["opening"], *parts]) if parts else record["body"]
    return _directive(head, f":label: {record['label']}", body)


def _certificate(record: Record, code: dict[int, str]) -> str:
    whole = record["status"] == "checked"
    what = "Code and certificate" if code else "Certificate"
    subject = "" if whole else "the key steps of "
    head = f"{{book:certificate}} {what} for {subject}{{book:name}}`{record['label']}`"
    rules = "; ".join(
        f"[{escape(rule['title'])}](#{rule_anchor(rule['name'])})" for rule in record["rules"]
    )
    trusted = f"Trusted rules used: {rules}." if rules else "This uses algebra alone."
    body, options = f"{record['body']}\n\n{trusted}", ""
    if code:
        text = "\n\n".join(code.values())
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
        body, options = (
            f"{fence}python\n{text}\n{fence}\n\n{body}",
            f":cells: {' '.join(map(str, code))}",
        )
    box = _directive(head, options, body)
    if whole:
        return box
    return _directive("{div} key-steps-note", "", key_steps_note(record)) + "\n\n" + box
