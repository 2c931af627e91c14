"""A child process of conftest.py, which evaluates calls under a memory cap or interrupts them."""

import json
import resource
import signal
import sys
import time

MOST_CPU_SECONDS = 120  # Ends a call that would never return.


def outcome(call, names, interrupt_after):
    code = compile(call, "call", "eval")  # From a string, an interrupt would set the exit status.
    start = time.process_time()
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, interrupt_after)
        text = f"returned {eval(code, names)!r}"
    except (ValueError, OSError, MemoryError, KeyboardInterrupt) as error:
        text = repr(error)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return text, time.process_time() - start


def main(prelude, calls, memory=None, interrupt_after=0):
    names = {}
    exec(prelude, names)
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_SECONDS, MOST_CPU_SECONDS))
    if memory:
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    print(json.dumps([outcome(call, names, interrupt_after) for call in calls]))


if __name__ == "__main__":
    main(**json.load(sys.stdin))
