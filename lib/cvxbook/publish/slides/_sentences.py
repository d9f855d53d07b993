"""Cut running text, in HTML, into sentences, and put some of them together again."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html import escape
from itertools import groupby

from bs4 import Comment, PageElement, Tag

_FULL_STOP = re.compile(r"[.?!][”)]*\s+$")


@dataclass
class Sentence:
    """A sentence with its displayed formulas and tables, or an item of a list."""

    paragraph: int  # a paragraph runs on through a display and through a list
    words: str  # see `words_of`
    pieces: list[tuple[Tag | None, str]] = field(default_factory=list)  # HTML, and its p or list


def words_of(*pieces: Tag | str) -> str:
    """The words of some HTML as a tag spells them, without formulas and numbered references."""
    text = " ".join(map(_prose, pieces)).lower()
    return "-".join(re.findall(r"[^\W_]+", re.sub("['’]", "", text)))


def _prose(piece: PageElement | str) -> str:
    if not isinstance(piece, Tag):
        return "" if isinstance(piece, Comment) else str(piece)
    numbered = piece.name == "a" and re.search(r"\d", piece.get_text())
    if numbered or "math" in piece.get_attribute_list("class"):
        return ""
    return " ".join(map(_prose, piece.children))


def sentences(blocks: Iterable[Tag]) -> list[Sentence]:
    found: list[Sentence] = []
    paragraph, after_display = 0, False
    for block in blocks:
        if block.name == "p":
            runs_on = after_display and not re.match(r"\s*[A-Z]", block.get_text())
            paragraph += not after_display
            for part in _split(block):
                if not runs_on:
                    found.append(Sentence(paragraph, words_of(*part)))
                html = (str(t) if isinstance(t, Tag) else escape(t, quote=False) for t in part)
                found[-1].pieces.append((block, "".join(html)))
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


def _split(paragraph: Tag) -> Iterator[list[Tag | str]]:
    """Yield the tokens of each sentence."""
    part: list[Tag | str] = []
    text = ""
    for token in _tokens(paragraph):
        said = token.get_text() if isinstance(token, Tag) else token
        if not (said[:1].islower() or said.isspace()) and _FULL_STOP.search(text):
            yield part
            part, text = [], ""
        part.append(token)
        text += said or "x"  # a formula has no text here
    yield part


def _tokens(paragraph: Tag) -> Iterator[Tag | str]:
    """Yield the paragraph's words, spaces and elements."""
    for child in paragraph.children:
        if isinstance(child, Tag):
            yield child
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
