"""What a researcher would write instead: one numba loop per policy, scanning all arms each round.

Each returns the pseudo-regret of one run on Bernoulli arms. The logarithm of t is taken once a
round, indices that ignore t are cached, Newton's method starts from the last root, and a round
whose estimate is 0 changes nothing. Exponential weights are a softmax of the gains.
"""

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
def draw(rng, probabilities):
    u = rng.random()
    for i in range(len(probabilities) - 1):
        u -= probabilities[i]
        if u < 0:
            return i
    return len(probabilities) - 1


def index_loop(index, *, cached=False, log_log=False, epsilon=0.0):
    index = njit(inline="always", error_model="numpy")(index)

    @njit(error_model="numpy")
    def run(means, horizon, rng):
        k = len(means)
        counts, sums, squares = np.zeros(k), np.zeros(k), np.zeros(k)
        averages, variances, indices = np.zeros(k), np.zeros(k), np.zeros(k)
        for t in range(1, horizon + 1):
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
            squares[arm] += reward * reward
            averages[arm] = sums[arm] / counts[arm]
            variances[arm] = max(squares[arm] / counts[arm] - averages[arm] ** 2, 0.0)
            if cached:
                indices[arm] = index(averages[arm], variances[arm], counts[arm], 0.0, horizon, k)
        return ((means.max() - means) * counts).sum()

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
    ratio = np.log(n) / s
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


ucb1 = index_loop(ucb1_index)
ucb_tuned = index_loop(tuned_index)
ucbv = index_loop(ucbv_index)
ucbv_infinite = index_loop(air_index, log_log=True)
ucb_horizon = index_loop(horizon_index, cached=True)
moss = index_loop(moss_index, cached=True)
kl_ucb = index_loop(kl_index)
epsilon_greedy = index_loop(greedy_index, cached=True, epsilon=0.1)


@njit(error_model="numpy")
def thompson(means, horizon, rng):
    k = len(means)
    wins, losses, samples = np.zeros(k), np.zeros(k), np.zeros(k)
    for _ in range(horizon):
        for i in range(k):
            samples[i] = rng.beta(1 + wins[i], 1 + losses[i])
        arm = first_largest(samples)
        reward = bernoulli(rng, means[arm])
        wins[arm] += reward
        losses[arm] += 1 - reward
    return ((means.max() - means) * (wins + losses)).sum()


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


def forecaster_loop(normalise, estimate, *, eta_grows=False):
    # Constants, so that numba compiles only this estimate's branch.
    sees_all, is_loss, is_tight, is_biased = (
        estimate == x for x in ("all-arms", "loss", "tight", "biased")
    )

    @njit(error_model="numpy")
    def run(means, horizon, rng, eta, gamma, beta, ask):
        k = len(means)
        gains, counts, p = np.zeros(k), np.zeros(k), np.full(k, 1 / k)
        constant = 0.0
        for t in range(1, horizon + 1):
            arm = draw(rng, p)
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
        return ((means.max() - means) * counts).sum()

    return run


def forecaster(rule):
    """The loop of a forecaster, with the tuning that the library gives it."""
    normalise = softmax if rule["potential"] == "exponential" else polynomial
    loop = forecaster_loop(normalise, rule["estimate"], eta_grows="eta_grows" in rule)
    defaults = {"eta": 1, "gamma": 0, "beta": 0, "ask_probability": 1}
    tuning = [float(rule.get(name, default)) for name, default in defaults.items()]
    return lambda means, horizon, rng: loop(means, horizon, rng, *tuning)
