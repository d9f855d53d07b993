import zipfile

import pytest

from cvxbook.publish.course.__main__ import main
from cvxbook.publish.course._packs import write_zip
from cvxbook.publish.course._update import RECORD, update


@pytest.fixture
def release(tmp_path):
    def write(text):
        write_zip({"a.ipynb": text, "more/b.ipynb": text}, tmp_path / "student.zip")
        return tmp_path / "student.zip"

    return write


@pytest.fixture
def folder(release, tmp_path):
    with zipfile.ZipFile(release(b"first")) as archive:
        archive.extractall(tmp_path)
    return tmp_path / "student"


def test_work_survives_every_update(release, folder, capsys):
    (folder / "a.ipynb").write_bytes(b"my work")
    assert update(release(b"first"), folder) == {}

    main(["--update", str(release(b"second")), str(folder)])
    assert "Kept your" in capsys.readouterr().out
    assert (folder / "more/b.ipynb").read_bytes() == b"second"
    assert (folder / "new/a.ipynb").read_bytes() == b"second"

    (folder / "new/a.ipynb").write_bytes(b"more work")
    assert update(release(b"third"), folder) == {folder / "a.ipynb": folder / "new-2/a.ipynb"}
    assert (folder / "a.ipynb").read_bytes() == b"my work"
    assert (folder / "new/a.ipynb").read_bytes() == b"more work"


def test_an_update_removes_the_old_wheel_and_no_other(tmp_path):
    pack, folder = tmp_path / "student.zip", tmp_path / "student"
    for name in ("cvxbook-1.whl", "cvxbook-2.whl"):
        write_zip({name: b"library", f"private/{name}": b"bank"}, pack)
        update(pack, folder)
        (folder / "mine.whl").write_bytes(b"library")
    wheels = {path.relative_to(folder).as_posix() for path in folder.rglob("*.whl")}
    assert wheels == {"cvxbook-2.whl", "private/cvxbook-2.whl", "mine.whl"}


def test_without_its_record_a_folder_loses_nothing(release, folder):
    (folder / RECORD).write_text("damaged")
    assert len(update(release(b"second"), folder)) == 2
    assert (folder / "a.ipynb").read_bytes() == b"first"


def test_a_pack_cannot_write_outside_the_folder(tmp_path):
    write_zip({"../outside": b""}, tmp_path / "student.zip")
    with pytest.raises(ValueError, match="pack"):
        update(tmp_path / "student.zip", tmp_path / "folder")
    assert not (tmp_path / "outside").exists()


def test_packs_need_a_built_site(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["--book", str(tmp_path)])
    assert "make book" in capsys.readouterr().err
