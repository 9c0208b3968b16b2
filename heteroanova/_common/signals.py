"""Every request to stop becomes one KeyboardInterrupt, so that kernels and staging folders are cleared."""

import contextlib
import signal
from collections.abc import Iterator
from typing import Any

_HANGUP = getattr(signal, "SIGHUP", None)  # a closed terminal; Windows has none


def interruptible() -> contextlib.AbstractContextManager[None]:
    return _handling(_interrupt)


def uninterruptible() -> contextlib.AbstractContextManager[None]:
    return _handling(signal.SIG_IGN)


def _interrupt(*_: object) -> None:
    # A closing terminal and its shell each send a signal. The second must not stop the clearing up.
    for number in _stops():
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _stops() -> list[signal.Signals]:
    if _HANGUP is None or signal.getsignal(_HANGUP) is signal.SIG_IGN:  # as under nohup
        return [signal.SIGINT, signal.SIGTERM]
    return [signal.SIGINT, signal.SIGTERM, _HANGUP]


@contextlib.contextmanager
def _handling(handler: Any) -> Iterator[None]:
    before = {number: signal.signal(number, handler) for number in _stops()}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)
