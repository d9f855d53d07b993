"""What a cell tells the build: a record, carried in its output beside the Markdown."""

import re
import sys
from collections.abc import Callable
from typing import Any

MIME = "application/vnd.cvxbook+json"
KINDS = ("theorem", "lemma", "proposition", "corollary")  # the statements that need a proof

Record = dict[str, Any]

listeners: list[Callable[[Record], None]] = []  # a check in the browser takes the records itself


def escape(text: str) -> str:
    r"""Markdown for one line of text, in which only ``$...$`` has a meaning.

    >>> print(escape("x* and <b>, with $x^*_t$"))
    x\* and \<b\>, with $x^*_t$
    """
    pieces = re.split(r"(\$[^$]+\$)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"([\\`*_\[\]<>{}|#&~$])", r"\\\1", plain) for plain in pieces[::2]]
    return "".join(pieces)


def rate_label(name: str) -> str:
    """The label of the theorem that states the rate of this name."""
    return "rate-" + name.replace("_", "-")


def show(record: Record, markdown: str, plain: str) -> None:
    """Display the Markdown with its record in a notebook; elsewhere, print the plain text."""
    ipython = sys.modules.get("IPython")
    if listeners:
        listeners[-1](record)
    elif ipython is None or ipython.get_ipython() is None:
        print(plain)
    else:
        bundle = {"text/markdown": markdown, "text/plain": plain, MIME: record}
        ipython.display.display(bundle, raw=True)
