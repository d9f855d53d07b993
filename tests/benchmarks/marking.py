"""Time `cvxbook mark` on 100 submissions of one sheet. `make bench` runs this.

Of the answers, seven in ten are right, two are wrong and one is blank, and two never end.
The output is Markdown, and the exit status is 1 if a grade is wrong or the target is missed.
"""

import csv
import json
import random
import sys
import tempfile
import time
import tomllib
import zipfile
from contextlib import chdir, redirect_stdout
from pathlib import Path

import psutil

from cvxbook.publish.course.teach._command import main as command
from cvxbook.publish.course.teach._processes import cores

STUDENTS, TARGET = 100, 360  # CPU seconds: three minutes on two cores
LABELS = [
    "ex-convex-sets-separate",
    "ex-projections-capped",
    "ex-gradient-descent-stalling",
    "ex-gradient-descent-cautious",
    "ex-projected-gradient-nonnegative",
    "ex-acceleration-energy",
]


def cvxbook(*arguments):
    """Run the command. Return its CPU time, with that of the processes it starts."""

    def used():
        me = psutil.Process()
        return sum(sum(process.cpu_times()[:4]) for process in [me, *me.children()])

    before = used()
    with redirect_stdout(sys.stderr):
        command([str(argument) for argument in arguments])
    return used() - before


def hand_in(folder):
    """Write the zip of a class, and return for each answer whether it is right."""
    sheet, solutions = (
        json.loads((folder / f"{name}.ipynb").read_bytes()) for name in ("sheet", "solutions")
    )
    solved = {cell["id"]: cell["source"] for cell in solutions["cells"]}
    paths = (Path(__file__).parents[1] / "exercises/wrong_answers").glob("*.toml")
    wrong = {k: v for path in paths for k, v in tomllib.loads(path.read_text("utf-8")).items()}
    rng, expected = random.Random(0), {}
    with zipfile.ZipFile(folder / "class.zip", "w") as archive:
        for student in range(STUDENTS):
            name, answers = f"student{student}/sheet.ipynb", {}
            for label in LABELS:
                draw, cell = rng.random(), f"{label}-answer"
                if student < 2 and label == LABELS[0]:
                    draw, answers[cell] = 1, "while True:\n    pass"
                elif draw < 0.9:
                    answers[cell] = solved[cell] if draw < 0.7 else rng.choice(wrong[label])
                expected[f"class.zip/{name}", label] = draw < 0.7
            cells = [c | {"source": answers.get(c["id"], c["source"])} for c in sheet["cells"]]
            archive.writestr(name, json.dumps(sheet | {"cells": cells}))
    return expected


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cvxbook("sheet", *LABELS, "--out", folder, "--no-pdf")
        expected = hand_in(folder)
        start = time.perf_counter()
        with chdir(folder):
            seconds = cvxbook("mark", "class.zip", "--sheet", ".", "--out", "grades.csv")
        clock = time.perf_counter() - start
        with (folder / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
            found = {(r["file"], r["label"]): r["points"] != "0" for r in csv.DictReader(file)}
    if found != expected:
        sys.exit(f"Unexpected grades: {sorted(found.items() ^ expected.items())}")
    verdict = f"at most {TARGET} s: {'met' if seconds <= TARGET else 'missed'}"
    print("| `cvxbook mark` | CPU time | target |\n| :-- | --: | --: |")
    print(f"| {STUDENTS} submissions | {seconds:.0f} s | {verdict} |")
    print(f"\nBy the clock it took {clock:.0f} s, on {cores()} cores.")
    sys.exit(seconds > TARGET)


if __name__ == "__main__":
    main()
