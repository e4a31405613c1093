"""Lets a run save itself before SIGTERM ends the process."""

import contextlib
import signal
import threading
from types import FrameType
from typing import Iterator, Optional


class Terminated(BaseException):
    """Stops the run, as Ctrl-C does."""


def stop(number: int, frame: Optional[FrameType]) -> None:
    raise Terminated


@contextlib.contextmanager
def ending_after_cleanup() -> Iterator[None]:
    """A handler of the program's own stays in place. Only the main thread can set one."""
    if (threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL):
        yield
        return
    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    except Terminated:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
