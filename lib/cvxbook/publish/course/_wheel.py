"""Build the library's wheel from the checkout that this module runs from."""

import hashlib
import tomllib
from pathlib import Path
from typing import Any

_CHECKOUT = Path(__file__).resolve().parents[4]


def _builder(checkout: Path) -> Any:
    """Return a builder whose version ends in a fingerprint of the contents.

    pip keeps an installed library if the wheel that it is given has the same version.
    """
    if not (checkout / "pyproject.toml").exists():
        raise ValueError("the wheel is built from a checkout: install it with `pip install -e .`")
    from hatchling.builders.wheel import WheelBuilder

    config = tomllib.loads((checkout / "pyproject.toml").read_text(encoding="utf-8"))
    project = config["project"]
    files = WheelBuilder(str(checkout)).recurse_included_files()
    contents = sorted(
        (Path(f.distribution_path).as_posix(), Path(f.path).read_bytes()) for f in files
    )
    whole = repr([project, (checkout / project["readme"]).read_bytes(), contents])
    project["version"] += f".{int(hashlib.sha256(whole.encode()).hexdigest()[:10], 16)}"
    return WheelBuilder(str(checkout), config=config)


def wheel_name(checkout: Path = _CHECKOUT) -> str:
    return f"cvxbook-{_builder(checkout).metadata.version}-py3-none-any.whl"


def build_wheel(folder: Path, checkout: Path = _CHECKOUT) -> Path:
    """Write the wheel into a folder. The same sources give the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    return Path(next(_builder(checkout).build(directory=str(folder), versions=["standard"])))
