import json

import pytest

from bayescheck.lifedata import InputError
from bayescheck.reports.directory import MANIFEST, replace_files


def texts(**contents):
    return {name: lambda path, text=text: path.write_text(text) for name, text in contents.items()}


def held(directory):
    return {path.name: path.read_text() for path in directory.iterdir() if path.name != MANIFEST}


def test_our_files_are_replaced_or_removed_and_the_users_stay(tmp_path):
    (tmp_path / "theirs").write_text("mine")
    replace_files(tmp_path, texts(report="old", stale="old", edited="old"))
    (tmp_path / "edited").write_text("mine")
    replace_files(tmp_path, texts(report="new"))
    assert held(tmp_path) == {"theirs": "mine", "edited": "mine", "report": "new"}


@pytest.mark.parametrize("first_ours", [False, True])
def test_a_users_file_of_our_name_is_never_overwritten(tmp_path, first_ours):
    if first_ours:
        replace_files(tmp_path, texts(report="old"))
    (tmp_path / "report").write_text("mine")
    with pytest.raises(InputError, match="left alone"):
        replace_files(tmp_path, texts(other="new", report="new"))
    assert held(tmp_path) == {"report": "mine"}


def test_an_interruption_while_writing_changes_nothing(tmp_path):
    def interrupted(path):
        raise KeyboardInterrupt

    replace_files(tmp_path, texts(results="old", report="old"))
    with pytest.raises(KeyboardInterrupt):
        replace_files(tmp_path, {**texts(results="new"), "report": interrupted})
    assert held(tmp_path) == {"results": "old", "report": "old"}


def test_a_manifest_cannot_reach_outside_its_directory(tmp_path):
    replace_files(tmp_path, texts(victim="text"))
    (tmp_path / "out").mkdir()
    entries = [[f"../{name}", digest] for name, digest in json.loads((tmp_path / MANIFEST).read_text())]
    (tmp_path / "out" / MANIFEST).write_text(json.dumps(entries))
    replace_files(tmp_path / "out", texts(report="new"))
    assert (tmp_path / "victim").exists()


def test_a_file_in_place_of_the_directory_is_refused_before_the_work(command, tmp_path):
    (tmp_path / "out").write_text("mine")
    run = command("validate", "--out", tmp_path / "out")
    assert (run.status, "can't write" in run.err) == (2, True)
