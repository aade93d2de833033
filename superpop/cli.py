"""The ``superpop`` command."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from superpop._command import arguments, demo, estimate
from superpop._command.messages import say

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status.

    The status is 0 on success, 1 for a fault in the data or the models, and 2 for
    one in the command line.
    """
    try:
        options = arguments.parse(sys.argv[1:] if argv is None else argv)
    except arguments.UsageError as error:
        say(f"error: {error}")
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # whatever the machine's code page
    # A scheduler's kill then tidies up as Ctrl-C does, and leaves no draft behind.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings(action="default", category=UserWarning):
            warnings.showwarning = lambda message, *_: say(f"warning: {message}")
            if options.command == "demo":
                demo.run()
            else:
                estimate.run(options)
            print(end="", flush=True)  # so that a closed pipe shows here
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python must not flush again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except (ValueError, ImportError, OSError, MemoryError) as error:
        say(f"error: {_explain(error)}")
        return 1
    finally:
        signal.signal(signal.SIGTERM, usual)
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; keep only the columns you need, or split the register"
    if isinstance(error, OSError) and error.strerror:
        return (
            f"{error.filename}: {error.strerror}" if error.filename else error.strerror
        )
    return str(error)
