"""What nbval lets through: cells that are skipped, ignored or were never run."""

import re
from pathlib import Path

import nbformat
import pytest
import yaml

from cvxbook.publish._execute import code_cells
from cvxbook.publish._records import MIME

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    path
    for path in (ROOT / "chapters").rglob("*")
    if path.suffix in (".ipynb", ".md") and ".ipynb_checkpoints" not in path.parts
)
EXCUSE = re.compile(r"nbval[-_]|pytest_validate|raises[-_]exception|skip[-_]execution", re.I)

every_notebook = pytest.mark.parametrize(
    "path", [path for path in PAGES if path.suffix == ".ipynb"], ids=lambda path: path.stem
)


@every_notebook
def test_it_was_run_from_top_to_bottom(path):
    cells = code_cells(nbformat.read(path, 4))
    counts = [cell.execution_count for cell in cells]
    assert counts == list(range(1, len(cells) + 1)), f"run: make refresh CHAPTER={path.stem}"
    for output in (output for cell in cells for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr", output


@every_notebook
def test_no_cell_is_excused(path):
    for cell in code_cells(nbformat.read(path, 4)):
        assert not EXCUSE.search(f"{cell.source} {cell.metadata}"), cell.source


@every_notebook
def test_no_cell_writes_a_record_by_itself(path):
    for cell in code_cells(nbformat.read(path, 4)):
        assert MIME not in cell.source and "cvxbook.publish._" not in cell.source, cell.source


def test_the_contents_list_every_page():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    listed = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    public = [path for path in PAGES if path.parent != ROOT / "chapters/course"]
    assert sorted(listed) == sorted(p.relative_to(ROOT).with_suffix("").as_posix() for p in public)
