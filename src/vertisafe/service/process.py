"""How a process that answers requests differs from a command's."""

import gc
import sys
import warnings

from vertisafe.model.spelling import IN_COMMAND


def settle_in() -> None:
    # A client knows an option by its keyword, and finds the doubts about its question in the answer.
    IN_COMMAND.set(False)
    warnings.simplefilter("ignore", UserWarning)
    # A command hardly collects garbage, but a server must.
    gc.freeze()
    gc.set_threshold(10_000)
    # Beside a busy thread, a report waits this long each time that it returns from the disk or the socket.
    sys.setswitchinterval(0.0005)
