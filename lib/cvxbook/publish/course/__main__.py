"""Write the course packs from the built site, or update an unpacked one."""

import argparse
from pathlib import Path
from zipfile import BadZipFile

from cvxbook.publish._execute import ChapterError
from cvxbook.publish.course._update import update


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m cvxbook.publish.course", description=__doc__)
    parser.add_argument("--book", type=Path, default=Path(), help="the folder with _config.yml")
    parser.add_argument(
        "--update",
        nargs=2,
        type=Path,
        metavar=("PACK", "FOLDER"),
        help="unpack PACK into FOLDER, keeping every file that someone has worked in",
    )
    options = parser.parse_args(arguments)
    try:
        if options.update:
            for path, new in update(*options.update).items():
                print(f"Kept your {path}; the new version is {new}")
            print(f"Updated {options.update[1]}")
            print("Now run this there: pip install -r requirements.txt")
            return
        # Only here, since a student who updates a pack lacks what it takes to write one.
        from cvxbook.publish.course._packs import packs, write_zip

        build = options.book / "_build"
        for name, files in packs(options.book, build / "html").items():
            path = build / "course" / f"{name}.zip"
            write_zip(files, path)
            print(f"Wrote {path}")
    except (ValueError, OSError, BadZipFile, ChapterError) as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
