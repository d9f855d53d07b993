"""The Sphinx extension that executes the chapters and derives the badges and the ledger.

A page passes through the modules in this order: ``_fresh`` executes it, ``_cells`` turns what its
cells displayed into MyST, ``_badges`` gives each statement its status, ``_ledger`` holds the
statements of the whole book, ``_pages`` fills the reference pages, and ``_latex`` sets the PDF.
``_print`` cuts it down for paper, ``_core`` marks the optional sections, and ``_sources``
sets the citations.
"""

from typing import Any

from sphinx.application import Sphinx

from cvxbook.publish.extension import (
    _api,
    _badges,
    _boxes,
    _core,
    _exercises,
    _fresh,
    _latex,
    _ledger,
    _pages,
    _parts,
    _previews,
    _print,
    _sources,
)
from cvxbook.publish.extension._domain import BookDomain, Entry, reference_text, statements

__all__ = ["Entry", "reference_text", "setup", "statements"]


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx_proof")
    app.add_domain(BookDomain)
    for module in (_fresh, _boxes, _parts, _badges, _ledger, _pages, _api, _exercises, _latex):
        module.setup(app)
    _core.setup(app)
    _previews.setup(app)
    _print.setup(app)
    _sources.setup(app)
    return {"env_version": 2, "parallel_read_safe": True, "parallel_write_safe": True}
