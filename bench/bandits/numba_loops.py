"""What a researcher would write instead: one numba loop per policy, scanning all arms each round.

The logarithm of t is taken once a round, indices that ignore t are cached, Newton's method starts
from the last root, and a round whose estimate is 0 changes nothing.

Each loop plays `rounds` rounds from round `first` on Bernoulli arms, and returns the pseudo-regret.
The rows of `past` are each arm's pulls, total reward and estimated gain before those rounds.
"""

from functools import cache

import numpy as np
from numba import njit


@njit(inline="always")
def first_largest(values):
    best, top = 0, values[0]
    for i in range(1, len(values)):
        if values[i] > top:
            best, top = i, values[i]
    return best


@njit(inline="always")
def bernoulli(rng, mean):
    return 1.0 if rng.random() < mean else 0.0


@njit(inline="always")
def find(masses, u):
    for i in range(len(masses) - 1):
        u -= masses[i]
        if u < 0:
            return i
    return len(masses) - 1


@njit
def pseudo_regret(means, counts):
    best, regret = means[first_largest(means)], 0.0
    for i in range(len(means)):
        regret += (best - means[i]) * counts[i]
    return regret


def index_loop(index, *, cached=False, with_variance=False, log_log=False, epsilon=0.0):
    index = njit(inline="always", error_model="numpy")(index)

    @njit(error_model="numpy")
    def run(means, horizon, rng, first, rounds, past):
        k, level = len(means), np.log(horizon)
        counts, sums, squares = past[0].copy(), past[1].copy(), past[1].copy()
        averages, variances, indices = np.zeros(k), np.zeros(k), np.zeros(k)
        for i in range(k):
            if counts[i] > 0:
                averages[i] = sums[i] / counts[i]
                variances[i] = averages[i] * (1 - averages[i])
                if cached:
                    indices[i] = index(averages[i], variances[i], counts[i], level, horizon, k)
        for t in range(first, first + rounds):
            if t <= k:
                arm = t - 1
            elif epsilon > 0 and rng.random() < epsilon:
                arm = int(rng.random() * k)
            else:
                if not cached:
                    level = np.log(10 * np.log(t)) if log_log else np.log(t)
                    for i in range(k):
                        indices[i] = index(averages[i], variances[i], counts[i], level, horizon, k)
                arm = first_largest(indices)
            reward = bernoulli(rng, means[arm])
            counts[arm] += 1
            sums[arm] += reward
            averages[arm] = sums[arm] / counts[arm]
            if with_variance:
                squares[arm] += reward * reward
                variances[arm] = max(squares[arm] / counts[arm] - averages[arm] ** 2, 0.0)
            if cached:
                indices[arm] = index(averages[arm], variances[arm], counts[arm], level, horizon, k)
        return pseudo_regret(means, counts)

    return run


def ucb1_index(mean, variance, s, level, n, k):
    return mean + np.sqrt(2 * level / s)


def tuned_index(mean, variance, s, level, n, k):
    ratio = level / s
    return mean + np.sqrt(min(variance + np.sqrt(2 * ratio), 0.25) * ratio)


def ucbv_index(mean, variance, s, level, n, k):
    ratio = 1.2 * level / s
    return mean + np.sqrt(2 * variance * ratio) + 3 * ratio


def air_index(mean, variance, s, level, n, k):
    ratio = level / s
    return mean + np.sqrt(4 * variance * ratio) + 6 * ratio


def horizon_index(mean, variance, s, level, n, k):
    ratio = level / s
    return mean + np.sqrt(6 * variance * ratio) + 9 * ratio


def moss_index(mean, variance, s, level, n, k):
    return mean + np.sqrt(np.log(n / (k * s)) / s) if k * s < n else mean


def kl_index(mean, variance, s, level, n, k):
    p = min(max(mean, 1e-12), 1 - 1e-12)
    low, high = p, min(p + np.sqrt(level / (2 * s)), 1.0)
    while high - low > 1e-6:
        q = (low + high) / 2
        if s * (p * np.log(p / q) + (1 - p) * np.log((1 - p) / (1 - q))) <= level:
            low = q
        else:
            high = q
    return low


def greedy_index(mean, variance, s, level, n, k):
    return mean


@njit(error_model="numpy")
def thompson(means, horizon, rng, first, rounds, past):
    k = len(means)
    wins, losses, samples = past[1].copy(), past[0] - past[1], np.zeros(k)
    for _ in range(rounds):
        for i in range(k):
            samples[i] = rng.beta(1 + wins[i], 1 + losses[i])
        arm = first_largest(samples)
        reward = bernoulli(rng, means[arm])
        wins[arm] += reward
        losses[arm] += 1 - reward
    return pseudo_regret(means, wins + losses)


BY_NAME = {
    "UCB1": index_loop(ucb1_index),
    "UCB-Tuned": index_loop(tuned_index, with_variance=True),
    "UCB-V": index_loop(ucbv_index, with_variance=True),
    "UCB-V(∞)": index_loop(air_index, with_variance=True, log_log=True),
    "UCB-Horizon": index_loop(horizon_index, with_variance=True, cached=True),
    "MOSS": index_loop(moss_index, cached=True),
    "KL-UCB": index_loop(kl_index),
    "ε-greedy": index_loop(greedy_index, cached=True, epsilon=0.1),
    "Thompson sampling": thompson,
}


@njit(inline="always", error_model="numpy")
def softmax(gains, eta, gamma, constant, p):
    top, total = gains[first_largest(gains)], 0.0
    for i in range(len(gains)):
        p[i] = np.exp(eta * (gains[i] - top))
        total += p[i]
    scale, floor = (1 - gamma) / total, gamma / len(gains)
    for i in range(len(gains)):
        p[i] = floor + scale * p[i]
    return constant


@njit(inline="always", error_model="numpy")
def polynomial(gains, eta, gamma, constant, p):
    lowest, floor = gains[first_largest(gains)] + eta, gamma / len(gains)
    while True:
        constant = max(constant, lowest)
        total, slope = 0.0, 0.0
        for i in range(len(gains)):
            root = eta / (constant - gains[i])
            p[i] = floor + root * root
            total += root * root
            slope += root * root * root
        if abs(total - (1 - gamma)) < 1e-9:
            return constant
        constant += eta * (total - (1 - gamma)) / (2 * slope)


@cache
def forecaster_loop(normalise, estimate, eta_grows):
    # Constants, so that numba compiles only this estimate's branch.
    sees_all, is_loss, is_tight, is_biased = (
        estimate == x for x in ("all-arms", "loss", "tight", "biased")
    )

    @njit(error_model="numpy")
    def run(means, rng, first, rounds, past, eta, gamma, beta, ask):
        k = len(means)
        counts, gains, p = past[0].copy(), past[2].copy(), np.empty(k)
        constant = normalise(gains, np.sqrt(first) if eta_grows else eta, gamma, 0.0, p)
        for t in range(first, first + rounds):
            arm = find(p, rng.random())
            reward = bernoulli(rng, means[arm])
            counts[arm] += 1
            if ask < 1 and rng.random() >= ask:
                continue
            if sees_all:
                for i in range(k):
                    gains[i] += (reward if i == arm else bernoulli(rng, means[i])) / ask
            else:
                gain = (reward - 1 if is_loss else reward) / (p[arm] * ask)
                gains[arm] += gain * (1 + beta * gain) if is_tight else gain
                if is_biased:
                    for i in range(k):
                        gains[i] += beta / p[i]
                elif gain == 0 and not eta_grows:
                    continue
            constant = normalise(gains, np.sqrt(t + 1) if eta_grows else eta, gamma, constant, p)
        return pseudo_regret(means, counts)

    return run


@njit(error_model="numpy")
def exp3_with_weights(means, rng, first, rounds, past, eta, gamma, beta, ask):
    """EXP3 that keeps its weights and their total: one exp a round, and a scan only to draw."""
    k, counts = len(means), past[0].copy()
    weights, total = np.empty(k), 1.0
    softmax(past[2], eta, 0.0, 0.0, weights)
    for _ in range(rounds):
        u = rng.random()
        if u < gamma:
            arm = min(int(u / gamma * k), k - 1)
        else:
            arm = find(weights, (u - gamma) / (1 - gamma) * total)
        counts[arm] += 1
        reward = bernoulli(rng, means[arm])
        if reward == 0:
            continue
        probability = (1 - gamma) * weights[arm] / total + gamma / k
        raised = weights[arm] * np.exp(eta * reward / probability)
        total += raised - weights[arm]
        weights[arm] = raised
        if total > 1e100:
            for i in range(k):
                weights[i] = max(weights[i] / total, 1e-200)  # Subnormals would slow the loop.
            total = 1.0
    return pseudo_regret(means, counts)


def forecaster(rule, keeps_weights):
    """The loop of a forecaster, with the tuning that the library gives it."""
    normalise = softmax if rule["potential"] == "exponential" else polynomial
    loop = forecaster_loop(normalise, rule["estimate"], "eta_grows" in rule)
    if keeps_weights:
        loop = exp3_with_weights
    defaults = {"eta": 1, "gamma": 0, "beta": 0, "ask_probability": 1}
    tuning = [float(rule.get(name, default)) for name, default in defaults.items()]
    return lambda means, horizon, *stretch: loop(means, *stretch, *tuning)


@njit(inline="always")
def rotate(word, by):
    return (word << np.uint64(by)) | (word >> np.uint64(64 - by))


@njit
def draw_rewards(mean, rounds, key):
    """No policy at all: the total of one Bernoulli reward a round, from an inlined xoshiro256++."""
    a, b, c, d = key[0], key[1], key[2], key[3]
    threshold, total = np.uint64(mean * 2.0**64), 0
    for _ in range(rounds):
        total += rotate(a + d, 23) + a < threshold
        shifted = b << np.uint64(17)
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d = rotate(d, 45)
    return total
