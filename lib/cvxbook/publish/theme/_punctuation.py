"""Keep punctuation on the line of the formula that it follows."""

import re
from typing import Any

from docutils import nodes
from sphinx.transforms.post_transforms import SphinxPostTransform


class KeepPunctuation(SphinxPostTransform):
    """Hand the punctuation to the formula, which is then written with it."""

    default_priority = 900
    formats = ("html",)

    def run(self, **kwargs: Any) -> None:
        for formula in list(self.document.findall(nodes.math)):
            parent = formula.parent
            place = parent.index(formula)
            following = parent.children[place + 1 : place + 2]
            if not following or not isinstance(following[0], nodes.Text):
                continue
            if marks := re.match(r"[.,;:?!)]+|-", following[0]):
                formula["punctuation"] = marks[0]
                parent[place + 1] = nodes.Text(following[0][marks.end() :])
