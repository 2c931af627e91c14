"""Limits and interruption."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from pacbandit._core import pacbayes as core

UNDER_A_CAP = """
import resource, numpy as np
from pacbandit import pacbayes as pb
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
row = np.full(10**5, 0.5)
column, wide = row[:, None], np.broadcast_to(True, (2, 10**8))
for call in (
    lambda: pb.gibbs(row, row),
    lambda: pb.logsumexp(row, weights=column),
    lambda: pb.kl_inverse(row, column),
    lambda: pb.seeger_bound(row, column, 100),
    lambda: pb.certify(wide),
    lambda: pb.select_temperature(np.broadcast_to(True, (21, 6 * 10**6))),
    lambda: pb.certify([[0, 1]]).draw(1e9),
):
    try:
        call()
    except ValueError as error:
        print("GB of memory" in str(error))
print(pb.certify(np.broadcast_to(np.int8(0), (10**5, 1500))).n_examples)  # 1.2 GB as float64.
"""


@pytest.mark.memory_cap
def test_what_cannot_fit_is_refused_and_long_losses_are_not_copied():
    one_thread = dict(os.environ, OPENBLAS_NUM_THREADS="1")
    printed = subprocess.check_output(
        [sys.executable, "-c", UNDER_A_CAP], env=one_thread, text=True
    )
    assert printed.split() == ["True"] * 7 + ["100000"]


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
