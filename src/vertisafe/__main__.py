"""The command's entry point. It takes charge of Ctrl-C before it imports the rest."""

import gc
import os
import signal
import socket
import sys
import threading
from types import FrameType

_INTERRUPTED = 130
_PATIENCE = 0.4
"""Seconds for the main thread to hear Ctrl-C, and so to tidy up on its way out."""
_heard = threading.Event()


def main() -> None:
    listening = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if listening:
        signal.signal(signal.SIGINT, _interrupt)
        sys.unraisablehook = _unraisable
        _watch_for_ctrl_c()
    # Imports make many long-lived objects; looking them over again and again, and at exit, costs 0.4 s.
    gc.set_threshold(1_000_000)
    try:
        from vertisafe.cli.commands import app

        app(prog_name="vertisafe")
    except KeyboardInterrupt:
        _stop()
    except SystemExit as ending:
        if ending.code == _INTERRUPTED and listening:
            os._exit(_INTERRUPTED)  # An ordinary exit would wait for abandoned threads.
        raise
    finally:
        if listening:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        gc.freeze()


def _watch_for_ctrl_c() -> None:
    """Python runs no handler during a long call of compiled code, but another thread can end the process."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        while numbers := receiver.recv(64):
            is_ours = signal.SIGINT in numbers and signal.getsignal(signal.SIGINT) is _interrupt
            if is_ours and not _heard.wait(_PATIENCE):
                _stop()

    threading.Thread(target=watch, daemon=True).start()


def _interrupt(_: int, frame: FrameType | None) -> None:
    """Raise as usual, but not inside an import, which may swallow the exception or call it an ImportError."""
    _heard.set()
    while frame is not None:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            _stop()
        frame = frame.f_back
    raise KeyboardInterrupt


def _unraisable(event: "sys.UnraisableHookArgs") -> None:
    """Python would print and then forget a Ctrl-C that lands in a destructor or a callback from C."""
    if isinstance(event.exc_value, KeyboardInterrupt):
        _stop()
    sys.__unraisablehook__(event)


def _stop() -> None:
    try:
        if os.name == "posix" and os.isatty(2):
            os.write(2, b"\x1b[?25h")  # A progress bar may have hidden the cursor.
        os.write(2, b"Interrupted; there is no verdict.\n")
    finally:
        os._exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
