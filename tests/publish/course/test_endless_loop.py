"""An answer that never ends, in a real kernel."""

import nbformat
from nbclient import NotebookClient

LABEL = "ex-sample-clip"


def test_a_kernel_stops_the_loop_and_carries_on():
    cells = [
        "from cvxbook import exercises\nfrom cvxbook.exercises import _watch\n_watch.SECONDS = 0.5",
        "def project(y):\n    while y.max() > 0:\n        y.clip(-1, 1)",
        f"exercises.check({LABEL!r}, project)",
        f"exercises.check({LABEL!r}, lambda y: y.clip(-1, 1))",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="python3").execute()
    stopped, right = ("".join(o.text for o in cell.outputs) for cell in notebook.cells[2:])
    assert "Is a loop endless?" in stopped
    assert "in project: while y.max()" in stopped or "in project: y.clip(-1, 1)" in stopped
    assert right == "Correct.\n"
