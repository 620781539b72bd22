import os
import signal

import psutil
import pytest

from attribid_cli.launcher import Child, LaunchError, Supervisor, logs

pytestmark = pytest.mark.server


def shell(name, script, **options):
    return Child(name, ["/bin/sh", "-c", script], **options)


@pytest.fixture
def family(supervisor, eventually):
    """A child named "parent" that ignores SIGTERM, and its own child."""
    supervisor.start(shell("parent", "trap '' TERM; sleep 300 & wait", stop_seconds=0.2))
    parent = psutil.Process(supervisor.pid("parent"))
    return [parent, *eventually(parent.children)]


def test_a_child_gets_its_environment_a_log_and_a_group_of_its_own(folder, supervisor, eventually):
    supervisor.start(shell("a", "echo $WORD; exec /bin/sleep 300", env={"WORD": "hello"}))

    assert eventually((folder.logs / "a.log").read_text) == "hello\n"
    assert os.getpgid(supervisor.pid("a")) == supervisor.pid("a")


def test_a_dead_child_is_reported_and_restarted_without_its_orphans(
    supervisor, family, events, eventually, living
):
    family[0].kill()

    assert eventually(lambda: "parent is running again." in events)
    assert "parent was killed by signal 9" in events[0]
    assert supervisor.pid("parent") not in (None, family[0].pid)
    assert living(family) == []


def test_a_failing_callback_does_not_end_supervision(folder, eventually):
    with Supervisor(folder, lambda event: 1 / 0) as supervisor:
        supervisor.start(shell("a", "exec sleep 300"))
        first = supervisor.pid("a")
        os.kill(first, signal.SIGKILL)
        assert eventually(lambda: supervisor.pid("a") not in (None, first))


def test_a_child_that_keeps_dying_backs_off_and_fails_the_wait_with_its_log(supervisor, events):
    supervisor.start(shell("a", "echo no such table; exit 3"))

    with pytest.raises(LaunchError, match=r"(?s)a keeps dying.*status 3.*no such table"):
        supervisor.wait_until("a", lambda: False)
    assert "in 0.1 s" in events[0]
    assert "in 0.2 s" in events[2]
    assert not supervisor.is_steady("a")


def test_a_child_that_is_never_ready_fails_the_wait(supervisor, family):
    with pytest.raises(LaunchError, match="parent was not ready"):
        supervisor.wait_until("parent", lambda: False, timeout_seconds=0.1)


def test_a_missing_program_is_refused_at_once(supervisor, tmp_path):
    with pytest.raises(LaunchError, match=r"a could not be started.*No such file"):
        supervisor.start(Child("a", [str(tmp_path / "missing")]))


def test_a_failed_one_off_raises_with_its_log(supervisor):
    with pytest.raises(LaunchError, match=r"(?s)status 2.*disk full"):
        supervisor.run_once(shell("a", "echo disk full; exit 2"))


def test_a_held_child_stays_down_until_it_is_let_go(supervisor, family, living):
    with supervisor.held_down("parent"):
        supervisor.run_once(shell("pause", "sleep 0.3"))
        assert supervisor.pid("parent") is None
        assert living(family) == []
    assert supervisor.pid("parent") is not None


def test_children_stop_last_first_each_by_its_own_signal(folder, supervisor, eventually):
    for name, number in (("first", signal.SIGUSR1), ("second", signal.SIGTERM)):
        script = f"trap 'echo {name} >> order; exit' {number:d}; echo up; sleep 300 & wait"
        supervisor.start(shell(name, script, cwd=folder.path, stop_signal=number))
        eventually((folder.logs / f"{name}.log").read_text)

    supervisor.stop()

    assert (folder.path / "order").read_text().split() == ["second", "first"]


def test_stopping_kills_a_whole_group_that_will_not_stop(supervisor, family, living):
    supervisor.stop()
    assert living(family) == []


def test_a_log_is_cut_back_while_its_child_runs(folder, supervisor, monkeypatch, eventually):
    monkeypatch.setattr(logs, "LIMIT_BYTES", 1000)
    supervisor.start(shell("a", "printf %05000d 1; exec sleep 300"))

    assert eventually((folder.logs / "a.log.1").exists)
    supervisor.stop()
    assert max(path.stat().st_size for path in folder.logs.iterdir()) <= 1000
