"""Every call to HiGHS goes through here, so that each has a limit on work and its status is looked at."""

from collections.abc import Callable
from typing import Any


def new_highs(**options: float | str) -> Any:
    import highspy

    highs = highspy.Highs()
    for name, value in dict(options, output_flag=False, threads=1).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"This version of HiGHS does not take {name}={value}. Upgrade highspy.")
    return highs


def run(highs: Any) -> bool:
    """Whether it ran. HiGHS refuses one thread where it has already run with more, so then it gets its own choice."""
    import highspy

    if highs.run() != highspy.HighsStatus.kError:
        return True
    highs.setOptionValue("threads", 0)
    return bool(highs.run() != highspy.HighsStatus.kError)


def run_watched(highs: Any, tick: Callable[[], None], most_looks: int) -> tuple[bool, int]:
    """Runs a mixed-integer programme, and returns whether it ran and how often it looked up from its work.

    It stops after `most_looks`, or if `tick` raises, which is then passed on.
    """
    stops: list[BaseException] = []
    looks = 0

    def look_up(event: Any) -> None:
        nonlocal looks
        looks += 1
        try:
            tick()
        except BaseException as stop:  # it must not pass through HiGHS
            stops.append(stop)
        event.interrupt(bool(stops) or looks > most_looks)

    highs.cbMipInterrupt.subscribe(look_up)
    has_run = run(highs)
    if stops:
        raise stops[0]
    return has_run, looks
