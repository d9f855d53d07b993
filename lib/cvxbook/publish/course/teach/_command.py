"""Set homework and exams from the book's exercises, and mark what is handed in."""

import argparse
import io
import math
import os
import re
import sys
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from cvxbook.publish.course.teach import _files
from cvxbook.publish.course.teach._bank import Bank, Entry
from cvxbook.publish.course.teach._collect import load
from cvxbook.publish.course.teach._job import Limits
from cvxbook.publish.course.teach._roster import folder_name, roster, vetted
from cvxbook.publish.course.teach._submissions import read, submissions

NO_SANDBOX = (
    "This is no sandbox: the students' code runs with your permissions. "
    "Use a container or a separate account."
)


def _positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < 1e9:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return int(number) if number.is_integer() else number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="cvxbook", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "Show the exercises, with their labels and points."
    listing = commands.add_parser("list", help=about, description=about)
    listing.set_defaults(action=_list)
    listing.add_argument("words", nargs="*", metavar="WORD", help="a part of a label or a title")

    about = "Write a sheet and its solutions, as notebooks and, if TeX is installed, as PDFs."
    sheet = commands.add_parser("sheet", help=about, description=about)
    sheet.set_defaults(action=_sheet)
    option = sheet.add_argument
    option("labels", nargs="+", metavar="LABEL", help="LABEL=5 sets the points; * is any text")
    option("--out", required=True, type=Path, metavar="DIR", help="the folder to write to")
    option("--title", default="Problem sheet", help="default: %(default)s")
    option("--no-hints", action="store_true", help="leave the hints out")
    option("--no-pdf", action="store_true", help="write only the notebooks")
    option = sheet.add_mutually_exclusive_group().add_argument
    option("--student", metavar="ID", help="print this student's numbers and answers")
    option("--roster", type=Path, metavar="FILE", help="do so for each id, in a folder of its own")

    about = "Mark notebooks, and write the grades as CSV."
    mark = commands.add_parser("mark", help=about, description=about, epilog=NO_SANDBOX)
    mark.set_defaults(action=_mark)
    option = mark.add_argument
    option("paths", nargs="+", type=Path, metavar="FILE_OR_FOLDER", help="zips are searched too")
    option("--out", required=True, type=Path, metavar="CSV", help="the file to write")
    option("--sheet", type=Path, help="what was set: mark just its exercises, for its points")
    option("--seed", metavar="TEXT", help="a secret, which changes the test cases of code")
    option("--roster", type=Path, metavar="FILE", help="point out ids that are not in this file")
    each = "for each exercise; default: %(default)s"
    option("--seconds", type=_positive, default=Limits.seconds, metavar="N", help=f"time {each}")
    option("--memory", type=_positive, default=Limits.megabytes, metavar="N", help=f"MB {each}")
    option("--jobs", type=_positive, metavar="N", help="answers at once; default: one to a core")
    return parser


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    parser = _parser()
    options = parser.parse_args((sys.argv[1:] if arguments is None else arguments) or ["--help"])
    try:
        options.action(load(), options)
    except BrokenPipeError:  # as in `cvxbook list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        parser.exit(1, f"error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "\nInterrupted.\n")


def _list(bank: Bank, options: argparse.Namespace) -> None:
    width, words = max(map(len, bank.entries)), [word.lower() for word in options.words] or [""]
    named = {f"{label} {entry.title.lower()}": entry for label, entry in bank.entries.items()}
    entries = [entry for name, entry in named.items() if any(word in name for word in words)]
    if not entries:
        raise ValueError(bank.unknown(words[0]))
    for entry in entries:
        kind = "personal" if entry.personal else "automatic" if entry.names else "by hand"
        print(f"{entry.label:{width}}  {entry.points:g}  {kind:9}  {entry.title}")


def _chosen(bank: Bank, arguments: list[str]) -> list[Entry]:
    if comma := re.search(r"\S*=\d+,\d+", " ".join(arguments)):
        raise ValueError(f"points: write {comma[0]} with a decimal point.")
    pairs = [word.partition("=") for each in arguments for word in each.replace(",", " ").split()]
    if not bank.choose(label for label, _, _ in pairs):
        raise ValueError("no label was given. `cvxbook list` shows them.")
    try:
        return [
            replace(entry, points=_positive(points)) if equals else entry
            for label, equals, points in pairs
            for entry in bank.choose([label])
        ]
    except argparse.ArgumentTypeError as error:
        raise ValueError(f"points: {error}") from None


# The next two import late what needs packages that `load` has only now looked for.


def _sheet(bank: Bank, options: argparse.Namespace) -> None:
    from cvxbook.publish.course.teach._handouts import notebooks, pdf_names, pdfs
    from cvxbook.publish.course.teach._sheet import Sheet, points

    entries, out = _chosen(bank, options.labels), options.out
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out must be a folder, and {out} is a file.")
    students = {out: "" if options.student is None else vetted(options.student)}
    if options.roster:
        students = {out / folder_name(student): student for student in roster(options.roster)}
    sheets = {
        folder: Sheet(options.title, entries, bank.start, student, not options.no_hints)
        for folder, student in students.items()
    }
    if any(students.values()) and not any(entry.personal for entry in entries):
        print("Warning: none of these exercises takes its numbers from an id.", file=sys.stderr)
    files = notebooks(sheets)
    _files.refuse(path for path, new in files.items() if _files.worked_in(path, new))
    try:
        files |= {} if options.no_pdf else pdfs(sheets)
    except ValueError as error:
        print(f"{error}\nNo PDFs were made.", file=sys.stderr)
    _files.write(dict.fromkeys(pdf_names(sheets)) | files)
    names = ", ".join(sorted({path.name for path in files}))
    where = f"each of {len(sheets)} folders in {out}" if options.roster else out
    print(f"Wrote {names} to {where}: {points(sum(entry.points for entry in entries))}.")
    print("Hand out only the files that are called sheet.")


def _set_as(bank: Bank, path: Path) -> dict[str, Entry]:
    """Return the exercises of the instructor's own notebook, with the points that it gives."""
    from cvxbook.publish.course.teach._outline import Outline

    if path.is_dir():  # of one sheet, or of a roster's
        path = min(
            [*path.glob("sheet.ipynb")] or path.glob("*/sheet.ipynb"), default=path / "sheet.ipynb"
        )
    if not path.is_file():
        raise ValueError(f"--sheet: there is no file {path}. Name what `cvxbook sheet` wrote.")
    try:
        sheet = read(str(path), path.read_bytes())
    except ValueError as error:
        raise ValueError(f"--sheet {path}: {error}") from None
    outline = Outline(sheet, bank)
    if unknown := [label for label in outline.seen if label not in outline.entries]:
        raise ValueError(f"--sheet {path}: {bank.unknown(unknown[0])}")
    if not outline.entries:
        raise ValueError(f"--sheet {path} holds no exercise of the book.")
    present = {sign.label for sign in outline.signs}  # the instructor may have deleted some
    return {
        label: replace(entry, points=float(sheet.points.get(label, entry.points)))
        for label, entry in outline.entries.items()
        if label in present
    }


def _mark(bank: Bank, options: argparse.Namespace) -> None:
    from cvxbook.publish.course.teach._mark import Grades, printable, some
    from cvxbook.publish.course.teach._processes import cores

    out = options.out
    if lacking := [str(path) for path in options.paths if not path.exists()]:
        raise ValueError(f"there is no file or folder {', '.join(lacking)}")
    if out.is_dir() or out.suffix.lower() in (".ipynb", ".zip", ".xlsx"):
        raise ValueError(f"--out must name a CSV file, such as grades.csv, not {out}")
    if options.seed == "":
        raise ValueError("--seed is empty, which would give the public test cases.")
    _files.refuse([out] if _files.worked_in(out) else [])
    _files.try_folder(out.parent)
    students = options.roster and roster(options.roster)
    grades, skipped = Grades(bank, options.sheet and _set_as(bank, options.sheet)), list[str]()
    for submission in tqdm(submissions(options.paths, skipped), "Reading", delay=2, leave=False):
        grades.add(submission)
    if not grades.files:
        raise ValueError(f"found no notebook in {', '.join(map(str, options.paths))}")

    print(NO_SANDBOX, file=sys.stderr)
    limits, total = (
        Limits(options.seconds, int(options.memory)),
        sum(bool(r.untried) for r in grades.rows),
    )
    pause = 0.1 if sys.stderr.isatty() else 5
    with tqdm(desc="Marking", total=total, unit=" answers", mininterval=pause) as progress:
        grades.mark(limits, options.seed, options.jobs or cores(), progress.update)
    grades.check_ids(students)

    for warning in dict.fromkeys(grades.warnings):
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    if skipped := [name for name in skipped if Path(name) != out]:
        print(f"Passed over, as not notebooks: {printable(some(skipped))}", file=sys.stderr)
    out = _files.write_beside(out, grades.table())
    by_hand = sum(row.points is None for row in grades.rows)
    print(f"Wrote {out}. Submissions: {len(grades.files)}. Left to mark by hand: {by_hand}.")
