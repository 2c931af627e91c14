"""The ``pacbandit`` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from pacbandit.cli import _messages

__all__ = ["main"]

_MISTAKE = 2
_INTERRUPTED = 130  # As shells report SIGINT and SIGPIPE.
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Results go to standard output, all else to standard error.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments; by default those of the process.

    Returns
    -------
    int
        The exit status: 0, or 2 after a mistake, 130 after Ctrl-C, 141 after a closed pipe.

    Examples
    --------
    >>> from pacbandit.cli import main
    >>> main(["info"])  # doctest: +ELLIPSIS
    version ...
    0
    """
    _messages.escape_what_cannot_be_encoded()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _messages.note(str(message), kind="warning")
            # Loading takes long enough to be interrupted, and the core may refuse to load.
            from pacbandit.cli._parser import run

            run(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (ValueError, OSError, ImportError, MemoryError) as error:
        _messages.note(_messages.explain(error), kind="error")
        return _MISTAKE
    return 0
