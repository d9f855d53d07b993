"""Find what a tag names, in the HTML that one cell became."""

import sys
from copy import copy
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import groupby, pairwise

from bs4 import BeautifulSoup, Tag

from cvxbook.publish.slides import _tags
from cvxbook.publish.slides._sentences import Sentence, joined, sentences, words_of

_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_LEFT_OUT = {"headerlink", "certificate", "key-steps-note", "optional-note", "cvx-numbers"}
_IDEA = "Idea of the proof"
_RESULTS = {"theorem", "lemma", "proposition", "corollary"}
_WHOLE = _RESULTS | {"definition", "algorithm", "assumption"}  # no sentence of these stands alone


@dataclass
class Context:
    """What the page has said so far."""

    heading: str = ""
    result: str = ""  # the name of the last one, such as "Lemma 8.4"


@dataclass
class Passage:
    """A box, a cell's code or output, or the running text between them."""

    kind: str  # "text", "box", "proof", "code" or "output"
    element: Tag | None
    name: str  # its label, or its opening words
    sentences: list[Sentence]  # those that a tag may take out of it
    context: Context


@dataclass
class Excerpt:
    passage: Passage
    html: str  # of a box, all of it; of some sentences, only them
    span: range = range(sys.maxsize)  # which of its sentences or parts
    frame: str = ""  # what has yet to go around it: "box", "Proof" or "Idea of the proof"


def _classes(element: Tag) -> set[str]:
    return set(element.get_attribute_list("class"))


def _children(element: Tag) -> list[Tag]:
    """The blocks in an element, whatever sections and plain wrappers they stand in."""
    blocks = []
    for child in element.find_all(True, recursive=False):
        if child.name == "section" or _classes(child) & {"statement-body", "statement-recall"}:
            blocks += _children(child)
        elif child.name != "span":
            blocks.append(child)
    return blocks


def passages(html: str, context: Context) -> list[Passage]:
    soup = BeautifulSoup(html, "html.parser")
    for element in soup.find_all(lambda element: bool(_classes(element) & _LEFT_OUT)):
        element.extract()
    found = []
    for apart, blocks in groupby(_children(soup), key=_stands_apart):
        if not apart:
            found.append(Passage("text", None, "", sentences(blocks), context))
            continue
        for block in blocks:
            if block.name in _HEADINGS:
                context = replace(context, heading=block.decode_contents())
            elif "cell" in _classes(block):
                found += _of_a_code_cell(block, context)
            else:
                if _classes(block) & _RESULTS and (number := block.select_one(".caption-number")):
                    context = replace(context, result=number.get_text().strip())
                found.append(_of_a_box(block, context))
    return found


def _stands_apart(block: Tag) -> bool:
    kinds = {"cell", "admonition", "written-proof"}
    return block.name in (*_HEADINGS, "figure") or bool(_classes(block) & kinds)


def _of_a_code_cell(cell: Tag, context: Context) -> list[Passage]:
    code, output = cell.select_one(".cell_input .highlight"), cell.select_one(".cell_output")
    found = [Passage("code", code, "code", [], context)] if code else []
    figures = [figure.extract() for figure in cell.select("figure")]
    if output and (output.get_text().strip() or output.select_one("img, .math")):
        found.append(Passage("output", output, "output", [], context))
    return found + [Passage("output", figure, "figure", [], context) for figure in figures]


def _of_a_box(box: Tag, context: Context) -> Passage:
    if "written-proof" in _classes(box):
        label = box.select_one(".proof-label")
        if label and (names := label.extract().get_text().partition(" of ")[2]):
            context = replace(context, result=names.removesuffix("."))
        return Passage("proof", box, "proof", sentences(_children(box)), context)
    title, *body = _children(box)
    inside = [] if _classes(box) & _WHOLE or box.name == "figure" else sentences(body)
    return Passage("box", box, str(box.get("id") or words_of(title)), inside, context)


def select(tag: _tags.Tag, cell: list[Passage]) -> list[Excerpt]:
    """Return what the tag names in a cell, or raise a ValueError that says why it is not there."""
    excerpts = _find(tag, cell)
    if not tag.idea:
        return excerpts
    if any(each.passage.kind != "text" or not each.passage.context.result for each in excerpts):
        raise ValueError("an idea must be running text that comes after a result")
    return [replace(excerpt, frame=_IDEA) for excerpt in excerpts]


def _find(tag: _tags.Tag, cell: list[Passage]) -> list[Excerpt]:
    if tag.first is None:
        if shown := [_whole(passage) for passage in cell if passage.kind != "code"]:
            return shown
        raise ValueError("the cell shows no text, statement or output")
    for passage in cell:
        if passage.element and passage.kind == "box" and tag.last is None:
            labels = [part.get("id") for part in _parts(passage.element)]
            if tag.first == passage.name:
                return [_whole(passage) if tag.parts is None else _some_parts(passage, tag.parts)]
            if tag.first in labels and tag.parts is None:
                number = labels.index(tag.first) + 1
                return [_some_parts(passage, range(number, number + 1))]
    if tag.parts is not None:
        raise ValueError(f"the cell has no statement with the label '{tag.first}'")

    starts = [(p.name, p, -1) for p in cell if p.name and tag.last is None]
    starts += [(s.words, p, i) for p in cell for i, s in enumerate(p.sentences)]
    _, passage, start = starts[_only(tag.first, [words for words, _, _ in starts])]
    if start < 0:
        return [_whole(passage)]
    rest = passage.sentences[start:]
    if tag.last is None:
        chosen = rest[:1]
    elif tag.last:
        chosen = rest[: 2 + _only(tag.last, [sentence.words for sentence in rest[1:]])]
    else:
        chosen = [sentence for sentence in rest if sentence.paragraph == rest[0].paragraph]
    if len(chosen) == len(passage.sentences):
        return [_whole(passage)]
    frame = {"box": "box", "proof": _IDEA}.get(passage.kind, "")
    return [Excerpt(passage, joined(chosen), range(start, start + len(chosen)), frame)]


def _only(words: str, texts: list[str]) -> int:
    """The place of the one text that starts with these words. A whole text beats a start."""
    found = [i for i, text in enumerate(texts) if text == words]
    found = found or [i for i, text in enumerate(texts) if text.startswith(f"{words}-")]
    if len(found) == 1:
        return found[0]
    size = words.count("-") + 1
    if found:
        longer = ", ".join(_opening(texts[i], size + 3) for i in found)
        raise ValueError(f"'{words}' starts more than one text, so give more words: {longer}")
    openings = dict.fromkeys(_opening(text, max(size, 3)) for text in texts if text)
    nearest = ", ".join(get_close_matches(words, openings, cutoff=0)) or "none"
    raise ValueError(
        f"'{words}' is no label here, and starts no box and no sentence that can be taken alone. "
        f"Nearest: {nearest}"
    )


def _opening(words: str, size: int) -> str:
    return "-".join(words.split("-")[:size])


def _whole(passage: Passage) -> Excerpt:
    if passage.kind in ("text", "proof"):
        return Excerpt(passage, joined(passage.sentences), frame="Proof" * bool(passage.element))
    return Excerpt(passage, str(passage.element))


def _parts(box: Tag) -> list[Tag]:
    """The parts that ``state_rate`` printed, or else the items of the statement's first list."""
    if printed := box.select(".statement-part"):
        return list(printed)
    listed = box.select_one(".statement-body > :is(ol, ul)")
    return list(listed.find_all("li", recursive=False)) if listed else []


def _some_parts(passage: Passage, wanted: range) -> Excerpt:
    """The box without its other parts. What they all share, such as hypotheses, stays."""
    assert passage.element
    box = copy(passage.element)
    parts = _parts(box)
    if not wanted or wanted[-1] > len(parts):
        raise ValueError(f"'{passage.name}' has {len(parts)} parts")
    for number, part in enumerate(parts, 1):
        if number not in wanted:
            part.extract()
        elif part.parent and part.parent.name == "ol":
            part["value"] = str(number - 1 + int(str(part.parent.get("start", "1"))))
    span = f"part {wanted[0]}" if len(wanted) == 1 else f"parts {wanted[0]}–{wanted[-1]}"
    note = Tag(name="span", attrs={"class": "which-parts"})
    note.string = f" {span} of {len(parts)}"
    _children(box)[0].append(note)
    return Excerpt(passage, str(box), wanted)


def framed(excerpts: list[Excerpt]) -> str:
    """Return the HTML of a slide's excerpts. Sentences of one box or proof share one frame."""

    def owner(excerpt: Excerpt) -> tuple[str, object]:
        passage = excerpt.passage
        return excerpt.frame, passage.context.result if excerpt.frame == _IDEA else id(passage)

    html, stated = "", ""
    for (frame, _), group in groupby(excerpts, key=owner):
        first, *others = group
        box, result = first.passage.element, first.passage.context.result
        text = first.html
        for before, each in pairwise([first, *others]):
            skips = frame and before.passage is each.passage and before.span.stop < each.span.start
            text += each.html.replace("<p>", "<p>[…] ", 1) if skips else each.html
        if frame == "box" and box:
            shell = Tag(name=box.name, attrs=dict(box.attrs))
            text = str(shell).replace("></", f">{_children(box)[0]}{text}</")
        elif frame:
            title = frame if result == stated else f"{frame} of {result}"
            text = f'<div class="slide-proof"><p class="slide-lead">{title}</p>{text}</div>'
        elif box and _classes(box) & _RESULTS:
            stated = result
        html += text
    return html
