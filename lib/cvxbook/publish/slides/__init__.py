"""A deck of slides for each chapter, cut from its built page.

``_tags`` reads what the author chose, ``_excerpts`` finds it in a cell, ``_deck`` sets it as
slides, and ``_sphinx`` does all this during a build. ``_pack`` copies the decks out of the site.
"""

from typing import Any

__all__: list[str] = []


def setup(app: Any) -> dict[str, Any]:
    """Register the extension. Sphinx is imported only here, since students do not have it."""
    from cvxbook.publish.slides import _sphinx

    return _sphinx.setup(app)
