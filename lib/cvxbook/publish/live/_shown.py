"""What the page is to show, as a tree: a text, or a list of a tag and its children.

The page builds its elements from the tree, and never reads HTML from the worker.
"""

import re
from collections.abc import Iterator
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from cvxbook.proof import ProofError
from cvxbook.proof.display.refusals import CLOSE, OPEN
from cvxbook.proof.kernel.refusals import written

Tree = str | list[Any]

MOST_TEXT = 20_000  # characters that a cell may print, or show as its value
_MOST_WORDS = 3_000  # characters of a message
_MARKDOWN = MarkdownIt("zero").enable(["escape", "emphasis", "backticks", "list", "newline"])
_MARKDOWN.use(dollarmath_plugin, allow_labels=False, double_inline=True)
_FORMULAS = {"math_inline": "math", "math_inline_double": "display", "math_block": "display"}


def markdown(text: str) -> list[Tree]:
    """Read what the checker writes: paragraphs, lists, emphasis and formulas.

    >>> markdown("**Claim.** $x$ <b>")
    [['p', ['strong', 'Claim.'], ' ', ['math', 'x'], ' <b>']]
    """
    return _branches(SyntaxTreeNode(_MARKDOWN.parse(text)))


def _branches(parent: SyntaxTreeNode) -> list[Tree]:
    trees: list[Tree] = []
    for node in parent.children:
        if node.type in _FORMULAS:
            trees.append([_FORMULAS[node.type], node.content.strip()])
        elif node.type == "code_inline":
            trees.append(["code", node.content])
        elif node.type == "inline":
            trees += _branches(node)
        elif node.children:
            trees.append([node.tag, *_branches(node)])
        elif node.content or node.type.endswith("break"):
            trees.append(node.content or " ")
    return trees


def message(error: BaseException) -> list[Tree]:
    """An error's words, with the formulas of the refusal that it is or that it quotes."""
    text = str(error)
    refusal = error if isinstance(error, ProofError) else error.__cause__
    if isinstance(refusal, ProofError):
        text = text.replace(str(refusal), written(refusal, True))
    return [["p", *_pieces(line)] for line in _lines(_short(text, _MOST_WORDS))]


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]} [cut short]"


def _pieces(line: str) -> Iterator[Tree]:
    for piece in re.split(f"({OPEN}.*?{CLOSE}|`[^`{OPEN}]+`)", line):
        tag = {OPEN + CLOSE: "math", "``": "code"}.get(piece[:1] + piece[1:][-1:])
        yield [tag, piece[1:-1]] if tag else piece


def _lines(text: str) -> list[str]:
    whole = re.sub(f"(?s){OPEN}.*?{CLOSE}", lambda formula: formula[0].replace("\n", " "), text)
    return [line for line in whole.split("\n") if line.strip()]


def value(thing: Any) -> list[Tree]:
    """The last expression of a cell, as a notebook would show it."""
    if not isinstance(thing, type):
        for method in ("_repr_markdown_", "_repr_latex_"):
            if isinstance(text := getattr(thing, method, lambda: None)(), str):
                return markdown(text)
    return [["pre", _short(repr(thing), MOST_TEXT)]]
