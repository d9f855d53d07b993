"""Proof cells and exercises that a reader checks in the browser: a Sphinx extension.

``_runtime`` packs Python and the library for a Web Worker, and ``_boxes`` puts the text boxes on
the pages. In the worker, ``_check`` runs the reader's code after the earlier lines that ``_replay``
finds for it, and ``_shown`` describes what the page is to show.
"""

from typing import Any


def setup(app: Any) -> dict[str, Any]:
    """Register the extension. Sphinx is imported only here, since the browser does not have it."""
    from cvxbook.publish.live import _sphinx

    return _sphinx.setup(app)
