"""The wheel's version follows its contents, on a checkout with a library of one file."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cvxbook.publish.course._wheel import build_wheel, wheel_name

ROOT = Path(__file__).parents[3]
RELEASED = "cvxbook-0.1.0-py3-none-any.whl"


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "checkout"
    (root / "lib/cvxbook").mkdir(parents=True)
    (root / "lib/cvxbook/__init__.py").write_text("print('first')")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, root)
    return root


def test_the_name_changes_with_the_contents_and_nothing_else(checkout, tmp_path):
    names = [wheel_name(checkout)]
    assert build_wheel(tmp_path / "out", checkout).name == names[0]
    (checkout / "notes.txt").touch()
    assert wheel_name(shutil.copytree(checkout, tmp_path / "moved")) == names[0]

    data, settings = checkout / "lib/cvxbook/data.css", checkout / "pyproject.toml"
    for change in (
        data.touch,
        lambda: data.write_text("a"),
        lambda: data.rename(data.with_name("other.css")),
        lambda: settings.write_text(settings.read_text().replace('"tqdm>=', '"tqdm>')),
    ):
        change()
        names.append(wheel_name(checkout))
    assert len(set(names)) == len(names)
    # A notebook of the first release installs the greatest name that it finds.
    assert min(names) > RELEASED


def test_pip_replaces_the_library_whichever_version_is_greater(checkout, tmp_path):
    wheels = {"first": build_wheel(tmp_path, checkout)}
    (checkout / "lib/cvxbook/__init__.py").write_text("print('second')")
    wheels["second"] = build_wheel(tmp_path, checkout)

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    run(sys.executable, "-m", "venv", "--without-pip", "env")
    python = next(tmp_path.glob("env/*/python.exe" if sys.platform == "win32" else "env/*/python"))
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index"]
    for name in ("first", "second", "first"):
        (tmp_path / "requirements.txt").write_text(f"./{wheels[name].name}[search]\n")
        run(*pip, "-r", "requirements.txt")
        assert run(python, "-I", "-c", "import cvxbook").stdout.strip() == name
