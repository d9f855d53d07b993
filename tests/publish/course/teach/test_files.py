"""Files as they come from editors and learning platforms, and the table that goes back."""

import csv
import io
import json
import zipfile

import pytest

from cvxbook.publish.course._cells import code
from cvxbook.publish.course.teach import _files, _submissions
from cvxbook.publish.course.teach._roster import folder_name, roster

CYCLE = "ex-sample-cycle"
CELLS = [code("eta, x0 = 2, 1  # é"), code(f'exercises.check("{CYCLE}", eta, x0)')]
RIGHT = json.dumps({"cells": CELLS}, indent=1, ensure_ascii=False)


def zipped(*members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return buffer.getvalue()


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def test_any_name_and_encoding_is_read(mark, tmp_path):
    old = [{"cell_type": "code", "input": cell["source"]} for cell in CELLS]
    files = {f"{name}.ipynb": RIGHT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be")}
    files |= {
        "windows.IPYNB": RIGHT.replace("\n", "\r\n").encode("cp1252"),
        "Zoë 李/Copy of hw (1).ipynb.txt": RIGHT,
        "no suffix": RIGHT,
        "third format.ipynb": json.dumps({"worksheets": [{"cells": old}]}),
        "odd cells.ipynb": json.dumps({"cells": [None, 3, {"source": [1]}, *CELLS]}),
    }
    put(tmp_path, files | {".ipynb_checkpoints/a.ipynb": RIGHT, "a.png": "x", "notes.txt": "x"})
    points = {name: rows[CYCLE]["points"] for name, rows in mark(tmp_path).items()}
    assert points == dict.fromkeys(files, "1")


def test_a_broken_file_gets_a_row_with_the_cause(mark, tmp_path, monkeypatch):
    monkeypatch.setattr(_submissions, "MOST_BYTES", 10**6)
    deep = zipped(("a.ipynb", RIGHT))
    for _ in range(5):
        deep = zipped(("z.zip", deep))
    broken = {
        "empty.ipynb": ("", "empty"),
        "cut.ipynb": (RIGHT[:100], "cut short"),
        "nested.ipynb": ("[" * 10**5, "damaged"),
        "page.ipynb": ("<!DOCTYPE html>", "web page"),
        "list.ipynb": ("[1]", "not a notebook"),
        "other.ipynb": (json.dumps({"cells": [code("1")]}), "no exercise"),
        "long.ipynb": (json.dumps({"cells": [code("x += 1")] * 6000}), "too long"),
        "scan.pdf": ("%PDF-1.4", "a PDF"),
        "cut.zip": (zipped(("a.ipynb", RIGHT))[:60], "zip is damaged"),
        "photos.zip": (zipped(("a.png", "x")), "no notebook"),
        "bomb.zip": (zipped(("a.ipynb", " " * 10**7)), "too large"),
        "deep.zip": (deep, "not opened"),
    }
    put(tmp_path, {name: content for name, (content, _) in broken.items()})
    put(tmp_path, {"right.ipynb": RIGHT, "right.pdf": "%PDF"})
    put(tmp_path, {"typo.ipynb": RIGHT.replace("cycle", "cylce")})
    grades = {name.partition("/")[0]: rows for name, rows in mark(tmp_path).items()}
    assert grades.pop("right.ipynb")[CYCLE]["points"] == "1"
    assert CYCLE in grades.pop("typo.ipynb")["ex-sample-cylce"]["feedback"]
    assert grades.keys() == broken.keys()
    for name, (_, cause) in broken.items():
        assert grades[name][""]["points"] == "0" and cause in grades[name][""]["feedback"]


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_a_platforms_download_is_searched_and_never_unpacked(mark, tmp_path):
    inner = zipped(("hw/hw.ipynb", RIGHT), ("hw/.ipynb_checkpoints/hw-checkpoint.ipynb", "{"))
    names = ["Ann_1_assignsubmission_file/hw.ipynb", "Bo_2/hw.ipynb", "../../out.ipynb", "/x.ipynb"]
    members = [(name, RIGHT) for name in [*names, names[1]]]
    members += [("__MACOSX/Bo_2/._hw.ipynb", "\0"), ("cy_3_hw.zip", inner), ("Bo_2/", "")]
    put(tmp_path, {"a/b/all.zip": zipped(*members)})
    grades = mark(tmp_path / "a/b/all.zip")
    assert set(grades) == {*names, "Bo_2/hw.ipynb (2)", "cy_3_hw.zip/hw/hw.ipynb"}
    assert {rows[CYCLE]["points"] for rows in grades.values()} == {"1"}
    assert not list(tmp_path.rglob("*.ipynb"))


def test_names_and_feedback_stay_text(cvxbook, tmp_path, monkeypatch):
    raising = RIGHT.replace(
        "eta, x0 = 2, 1", r"eta = exec('raise OSError(\"a;=1+1\\\\n@b\\\\0\")')"
    )
    names = ["=1+1.ipynb", "+a,b.ipynb", "@é.ipynb", "-a.ipynb"]
    put(tmp_path, dict.fromkeys(names, raising))
    monkeypatch.chdir(tmp_path)
    cvxbook("mark", ".", "--out", "grades.csv")
    content = (tmp_path / "grades.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf") and len(content.splitlines()) == 5
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert {row["file"] for row in rows} == {f"'{name}" for name in names}
    assert rows[0]["feedback"].endswith("OSError: a;'=1+1 @b\\x00")


def test_grades_entered_by_hand_are_kept(cvxbook, refusal, tmp_path):
    put(tmp_path, {"a.ipynb": RIGHT})
    out = tmp_path / "grades.csv"
    command = "mark", tmp_path / "a.ipynb", "--out", out
    cvxbook(*command)
    cvxbook(*command)
    edited = out.read_bytes().replace(b",1,1,", b",0.5,1,")
    out.write_bytes(edited)
    assert "someone's work" in refusal(*command)
    assert _files.write_beside(out, b"new").name == "grades-2.csv"  # if edited during the run
    assert out.read_bytes() == edited


def test_a_mistaken_command_is_refused(refusal, tmp_path):
    out = "--out", tmp_path / "grades.csv"
    assert "no file or folder" in refusal("mark", tmp_path / "absent", *out)
    assert "no notebook" in refusal("mark", tmp_path, *out)
    assert "CSV" in refusal("mark", tmp_path, "--out", tmp_path)
    assert "positive" in refusal("mark", tmp_path, *out, "--seconds", "nan")
    assert "--sheet: there is no file" in refusal("mark", tmp_path, *out, "--sheet", tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "content",
    [
        "007\nZoë\n".encode("utf-16"),
        "id\r\n007\r\n\r\n Zoë ".encode("utf-8-sig"),
        'Term 1\nName;ID number\n"A; B";007\nC,,,,;Zoë\n;\n'.encode("cp1252"),
        "Student,ID,SIS User ID\n  Points Possible,,\nA,1,007\nB,2,Zoë\n".encode(),
    ],
)
def test_a_roster_is_read_as_it_was_saved(content, tmp_path):
    put(tmp_path, {"roster": content})
    assert roster(tmp_path / "roster") == ["007", "Zoë"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\nA", "line 2.*twice"),
        ("a,b\nc,d", "heading"),
        ("name,id\nAnn,", "line 2 has no id"),
        ("1.23457E+11", "spreadsheet"),
        ("", "no ids"),
    ],
)
def test_a_doubtful_roster_is_refused(text, message, tmp_path):
    put(tmp_path, {"roster": text})
    with pytest.raises(ValueError, match=message):
        roster(tmp_path / "roster")


def test_each_id_has_a_folder_of_its_own(tmp_path):
    ids = ["..", ".", "a/b", "a%2Fb", "a_b", "a b", "a\\b", "/a", "a.", "a", "NUL", "C:a"]
    for student in ids:
        (tmp_path / folder_name(student)).mkdir()
    assert len(list(tmp_path.iterdir())) == len(ids)
