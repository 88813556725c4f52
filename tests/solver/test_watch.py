"""A task that is busy in code which never looks up can still be stopped from the calling thread."""

import _thread
import threading

import pytest

from dls.solver import watch


def test_progress_and_announcements_reach_the_calling_thread():
    seen = []

    def task(report):
        report(1, 2)
        watch.in_calling_thread(lambda text: seen.append((text, threading.get_ident())), "compiling")
        return watch.watched(lambda inner: threading.get_ident())

    worker = watch.watched(task, lambda done, count: done and seen.append((done, threading.get_ident())))
    assert list(dict.fromkeys(seen)) == [(1, threading.get_ident()), ("compiling", threading.get_ident())]
    assert worker != threading.get_ident()


@pytest.mark.parametrize("by_ctrl_c", [True, False])
def test_a_stop_does_not_wait_for_the_task_which_ends_at_its_next_report(by_ctrl_c):
    released, went_on = threading.Event(), []

    def task(report):
        report(1, 3)
        released.wait(60)
        report(1, 2)
        went_on.append(True)

    def escape(done, count):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        watch.watched(task, (lambda done, count: done and _thread.interrupt_main()) if by_ctrl_c else escape)
    assert watch.is_busy()
    released.set()
    for thread in (each for each in threading.enumerate() if each.name == "dls"):
        thread.join(60)
    assert (watch.is_busy(), went_on) == (False, [])


def test_without_threads_the_task_runs_in_place(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert watch.watched(lambda report: threading.get_ident()) == threading.get_ident()
