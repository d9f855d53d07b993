"""The cell tags that choose what goes on the slides."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

_WORDS = r"\w+(?:-\w+)*"
_TAG = re.compile(
    rf"slide(?P<joins>\+)?(?P<idea>:idea(?=:|$))?(?::(?P<first>{_WORDS})"
    rf"(?:\.\.(?P<last>{_WORDS}|)|/(?P<low>[1-9]\d?)(?:-(?P<high>[1-9]\d?))?)?)?"
)


@dataclass(frozen=True)
class Tag:
    text: str
    joins: bool  # whether it adds to the slide before, or starts a new one
    idea: bool  # whether running text is to be set as the idea of a proof
    first: str | None  # a label or some opening words; None for the whole cell
    last: str | None  # the opening words of the last sentence; "" for the end of the paragraph
    parts: range | None  # of a statement, counted from 1


def is_for_slides(text: str) -> bool:
    """Whether a tag is meant for the slides, even if it is misspelled.

    >>> [is_for_slides(tag) for tag in ("slide", "Slides", "sldie+", "s:young", "hide-input")]
    [True, True, True, True, False]
    """
    word = re.split("[^a-z]", text.strip().lower())[0]
    return ":" in text or "slide" in word or SequenceMatcher(None, word, "slide").ratio() > 0.7


def parse(text: str) -> Tag:
    """Read a tag, or raise a ValueError.

    >>> parse("slide+:telescoping/2-3").parts
    range(2, 4)
    """
    found = _TAG.fullmatch(text)
    if not found:
        raise ValueError(
            f"{text!r} is not a slide tag. Write slide or slide+, then perhaps :idea, then perhaps "
            "one of :LABEL, :LABEL/1-2, :first-words, :first-words.. and :first-words..last-words"
        )
    parts = None
    if found["low"]:
        parts = range(int(found["low"]), int(found["high"] or found["low"]) + 1)
    return Tag(
        text, bool(found["joins"]), bool(found["idea"]), found["first"], found["last"], parts
    )
