"""Cut running text, in HTML, into sentences, and put some of them together again."""

import re
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from itertools import groupby

from bs4 import Comment, PageElement, Tag

_FULL_STOP = re.compile(r"[.?!][”)]*\s+$")


@dataclass
class Sentence:
    """A sentence with its displayed formulas and tables, or an item of a list."""

    paragraph: int  # a paragraph runs on through a display and through a list
    words: str  # see `words_of`
    pieces: list[tuple[Tag | None, str]] = field(default_factory=list)  # HTML, and its p or list


def words_of(element: Tag) -> str:
    """The words of an element as a tag spells them, without formulas and numbered references."""
    element = copy(element)
    for other in element.select(".math, .proof-label, a"):
        if other.name != "a" or re.search(r"\d", other.get_text()):
            other.extract()
    return _spelled(element.get_text(" "))


def _spelled(text: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", re.sub("['’]", "", text.lower())))


def sentences(blocks: Iterable[Tag]) -> list[Sentence]:
    found: list[Sentence] = []
    paragraph, after_display = 0, False
    for block in blocks:
        if block.name == "p":
            runs_on = after_display and not re.match(r"\s*[A-Z]", block.get_text())
            paragraph += not after_display
            for part in _split(block):
                if not runs_on:
                    found.append(Sentence(paragraph, words_of(part)))
                found[-1].pieces.append((block, part.decode_contents()))
                runs_on = False
        elif block.name in ("ul", "ol"):
            items = block.find_all("li", recursive=False)
            for number, item in enumerate(items, int(str(block.get("start", "1")))):
                if block.name == "ol":
                    item["value"] = str(number)
                found.append(Sentence(paragraph, words_of(item), [(block, str(item))]))
        else:
            found = found or [Sentence(paragraph, words_of(block))]
            found[-1].pieces.append((None, str(block)))
        after_display = "math" in block.get_attribute_list("class")
    return found


def _split(paragraph: Tag) -> Iterator[Tag]:
    """Yield a copy of the paragraph for each sentence, holding only that sentence."""
    part, text = Tag(name="p"), ""
    for token in _tokens(paragraph):
        said = token.get_text() if isinstance(token, Tag) else token
        if _FULL_STOP.search(text) and not (said[:1].islower() or said.isspace()):
            yield part
            part, text = Tag(name="p"), ""
        part.append(token)
        text += said or "?x"  # a formula has no text here
    yield part


def _tokens(paragraph: Tag) -> Iterator[Tag | str]:
    child: PageElement
    for child in paragraph.children:
        if isinstance(child, Tag):
            yield copy(child)
        elif not isinstance(child, Comment):
            yield from re.findall(r"\s+|\S+", str(child))


def joined(chosen: Iterable[Sentence]) -> str:
    """Return these sentences as HTML, in their paragraphs and lists."""
    pieces = [piece for sentence in chosen for piece in sentence.pieces]
    html = ""
    for _, group in groupby(pieces, key=lambda piece: id(piece[0])):
        blocks, texts = zip(*group, strict=True)
        text = "".join(texts)
        html += f"<{blocks[0].name}>{text}</{blocks[0].name}>" if blocks[0] else text
    return html
