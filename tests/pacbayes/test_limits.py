"""Limits and interruption."""

import signal

import numpy as np
import pytest

from pacbandit._core import pacbayes as core

PRELUDE = """
import numpy as np
from pacbandit.pacbayes import *

row = np.full(10**5, 0.5)
column = row[:, None]
"""
TOO_LARGE = [
    "gibbs(row, row)",
    "logsumexp(row, weights=column)",
    "kl_inverse(row, column)",
    "seeger_bound(row, column, 100)",
    "certify(np.broadcast_to(True, (2, 10**8)))",
    "select_temperature(np.broadcast_to(True, (21, 6 * 10**6)))",
    "certify([[0, 1]]).draw(1e9)",
]
LONG_LOSSES = "certify(np.broadcast_to(np.int8(0), (10**5, 1500)))"  # 1.2 GB as float64.


@pytest.mark.memory_cap
def test_what_cannot_fit_is_refused_and_long_losses_are_not_copied(assert_under_memory_cap):
    refusals = dict.fromkeys(TOO_LARGE, "GB of memory")
    assert_under_memory_cap(PRELUDE, {**refusals, LONG_LOSSES: "n_examples=100000"})


@pytest.mark.parametrize(
    ("kernel", "shape"),
    [
        (lambda a: core.log_sum_exp(a, None), (1, -1, 1)),
        (lambda a: core.gibbs(a, None, 1.0, True), (1, -1, 1024)),
        (lambda a: core.kl(a, a), (-1, 32, 1)),
        (lambda a: core.upper_inverse(a, 1.0), -1),
    ],
    ids=["one row", "columns", "short rows", "pairs"],
)
def test_a_kernel_hears_signals_while_it_runs(kernel, shape):
    zeros, heard = np.zeros(2**25).reshape(shape), []

    def interrupt_at_the_third(_number, frame):
        # A deaf kernel lets the handler run only before and after it.
        if frame.f_code is kernel.__code__:
            heard.append(frame)
            if len(heard) == 3:
                raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt_at_the_third)
    signal.setitimer(signal.ITIMER_REAL, 1e-3, 1e-3)
    try:
        with pytest.raises(KeyboardInterrupt):
            kernel(zeros)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
