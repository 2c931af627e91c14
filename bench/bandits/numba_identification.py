"""Best-arm identification as numba loops over the pulls. Each returns the arm of one run."""

import numpy as np
from numba import njit

from bench.bandits.numba_loops import bernoulli, first_largest


def elimination_loop(*, binomial):
    @njit(error_model="numpy")
    def run(means, rng, pulls, survivors):
        sums, active, done = np.zeros(len(means)), np.arange(len(means)), 0
        size = len(means)
        for phase in range(len(pulls)):
            for arm in active[:size]:
                total = 0.0
                if binomial:
                    total += rng.binomial(pulls[phase] - done, means[arm])
                else:
                    for _ in range(pulls[phase] - done):
                        total += bernoulli(rng, means[arm])
                sums[arm] += total
            done = pulls[phase]
            while size > survivors[phase]:
                worst = 0
                for i in range(1, size):
                    if sums[active[i]] < sums[active[worst]]:
                        worst = i
                size -= 1
                active[worst] = active[size]
        return active[0]

    return run


eliminate = elimination_loop(binomial=False)
eliminate_by_totals = elimination_loop(binomial=True)


@njit(error_model="numpy")
def race(means, rng, budget, level):
    sums, active, size, count = np.zeros(len(means)), np.arange(len(means)), len(means), 0
    while size > 1 and budget >= size:
        best = 0.0
        for arm in active[:size]:
            sums[arm] += bernoulli(rng, means[arm])
            best = max(best, sums[arm])
        budget, count = budget - size, count + 1
        lowest = best - np.sqrt(2 * level * count)
        for i in range(size - 1, -1, -1):
            if sums[active[i]] < lowest:
                size -= 1
                active[i] = active[size]
    return active[first_largest(sums[active[:size]])]


@njit(error_model="numpy")
def ucbe(means, rng, parameter, phase_ends):
    k = len(means)
    sums, counts, indices = np.zeros(k), np.zeros(k), np.full(k, np.inf)
    exploration, done = parameter / k if len(phase_ends) > 1 else parameter, 0
    for phase, end in enumerate(phase_ends):
        if phase > 0:
            averages = sums / counts
            gaps = np.sort(averages.max() - averages)
            exploration = parameter / (np.arange(1, k + 1) / gaps**2)[k - phase :].max()
            indices = averages + np.sqrt(exploration / counts)
        for _ in range(end - done):
            arm = first_largest(indices)
            sums[arm] += bernoulli(rng, means[arm])
            counts[arm] += 1
            indices[arm] = sums[arm] / counts[arm] + np.sqrt(exploration / counts[arm])
        done = end
    return first_largest(sums / counts)


@njit
def count_errors(method, runs, means, rng, first, second):
    errors = 0
    for _ in range(runs):
        errors += means[method(means, rng, first, second)] < means.max()
    return errors
