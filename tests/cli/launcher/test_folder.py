import os
import stat

import pytest

from attribid_cli.launcher import DataFolder, LaunchError


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_new_folder_and_all_in_it_are_private(folder):
    folder.write_private("note", "text")

    assert mode(folder.path) == 0o700
    assert {path.name: mode(path) for path in folder.path.iterdir()} == {
        "lock": 0o600,
        "logs": 0o700,
        "note": 0o600,
        "secrets.json": 0o600,
    }


def test_an_existing_folder_keeps_its_mode(tmp_path):
    tmp_path.chmod(0o750)
    with DataFolder(tmp_path):
        assert mode(tmp_path) == 0o750


def test_secrets_last_and_differ_between_folders(tmp_path):
    with DataFolder(tmp_path / "a") as first, DataFolder(tmp_path / "b") as other:
        assert first.secrets.secret_key != other.secrets.secret_key
    with DataFolder(tmp_path / "a") as again:
        assert again.secrets == first.secrets
        assert again.secrets.secret_key not in repr(again.secrets)


def test_a_private_file_reads_back_and_a_missing_one_is_none(folder):
    assert folder.read_private("note") is None
    folder.write_private("note", "old")
    folder.write_private("note", "néw")
    assert folder.read_private("note") == "néw"


def test_a_second_user_is_refused_with_the_pid_of_the_first(folder):
    with pytest.raises(LaunchError, match=f"in use .*pid {os.getpid()}"), DataFolder(folder.path):
        pass


@pytest.mark.parametrize(("name", "message"), [("file", "is a file"), ("file/below", "Cannot use")])
def test_a_file_in_the_way_is_refused(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(LaunchError, match=message), DataFolder(tmp_path / name):
        pass


def test_damaged_secrets_are_reported_and_not_replaced(tmp_path):
    (tmp_path / "secrets.json").write_text("{")
    with pytest.raises(LaunchError, match="damaged"), DataFolder(tmp_path):
        pass
    assert (tmp_path / "secrets.json").read_text() == "{"


@pytest.mark.skipif(os.geteuid() == 0, reason="root can write anywhere")
def test_an_unwritable_folder_is_refused(tmp_path):
    (tmp_path / "data").mkdir(mode=0o500)
    with pytest.raises(LaunchError, match="Permission denied"), DataFolder(tmp_path / "data"):
        pass


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_root_does_not_trust_the_files_of_another_user(folder):
    os.chown(folder.write_private("note", "text"), 12345, 12345)
    with pytest.raises(LaunchError, match="another user"):
        folder.read_private("note")
