"""Runs a long task on a thread of its own, so that Ctrl+C or Esc is heard while compiled code or HiGHS is busy."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from queue import Empty, SimpleQueue
from typing import TypeVar, cast

Answer = TypeVar("Answer")
# Is told how many steps are done, and how many there are. If it raises, the task stops.
Progress = Callable[[int, int], None]

# How often the calling thread looks up from waiting, and how long it gives a task that it has stopped to end.
_SECONDS_BETWEEN_LOOKS, _SECONDS_TO_END = 0.1, 0.5


class _Halted(BaseException):
    """Ends a task that nobody waits for any more."""


class _Task(threading.Thread):
    """A task's thread. `calls` are for the calling thread to make, and None follows the last."""

    def __init__(self, task: Callable[[Progress], object]) -> None:
        super().__init__(name="dls", daemon=True)
        self._task, self.is_halted, self.steps = task, False, (0, 1)
        self.calls: SimpleQueue[Callable[[], object] | tuple[int, int] | None] = SimpleQueue()
        self.answer: Future[object] = Future()

    def report(self, done: int, count: int) -> None:
        if self.is_halted:
            raise _Halted
        if (done, count) != self.steps:
            self.steps = done, count
            self.calls.put(self.steps)

    def run(self) -> None:
        try:
            self.answer.set_result(self._task(self.report))
        except BaseException as error:
            self.answer.set_exception(error)
        self.calls.put(None)


def watched(task: Callable[[Progress], Answer], progress: Progress | None = None) -> Answer:
    """The task's answer. `progress` runs in the calling thread, ten times a second at least.

    If that raises, or Ctrl+C does, the error is passed on within a second. The task ends at its next report.
    """
    if isinstance(current := threading.current_thread(), _Task):
        return task(current.report)
    worker, steps, show = _Task(task), (0, 1), progress or (lambda done, count: None)
    try:
        worker.start()
    except RuntimeError:  # a platform without threads
        return task(show)
    try:
        while True:
            try:
                call = worker.calls.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except Empty:
                call = steps
            if call is None:
                return cast(Answer, worker.answer.result())
            if isinstance(call, tuple):
                show(*(steps := call))
            else:
                call()
    finally:
        worker.is_halted = True
        worker.join(_SECONDS_TO_END)


def in_calling_thread(function: Callable[[str], object], text: str) -> None:
    """Passes a text to a function that only the thread which began the task may call, as Excel's are."""
    if isinstance(current := threading.current_thread(), _Task):
        current.calls.put(partial(function, text))
    else:
        function(text)


def is_busy() -> bool:
    """Whether a task that was stopped is still inside compiled code."""
    return any(isinstance(thread, _Task) for thread in threading.enumerate())
