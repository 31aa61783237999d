"""The `eigenbench` command."""

import contextlib
import os
import signal
import sys
from collections.abc import Iterator

from . import _native

CAUGHT = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@contextlib.contextmanager
def _signals_restored() -> Iterator[None]:
    """A worker that inherited the command's handlers could not be terminated."""
    handlers = {number: signal.getsignal(number) for number in CAUGHT}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if handler is not None:
                signal.signal(number, handler)


def main() -> int:
    with _signals_restored():
        # Python's own handler would hold Ctrl-C back until the command had ended.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        return _native.command(os.path.abspath(sys.argv[0]), sys.argv[1:])
