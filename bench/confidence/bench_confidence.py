import numpy as np
import pytest

from pacbandit.confidence import ConfidenceSequence, Interval, RunningMoments, estimate_mean

LAWS = {
    "bernoulli_0.5": lambda rng, size: (rng.random(size) < 0.5).astype(float),
    "beta_2_5": lambda rng, size: rng.beta(2, 5, size),
    "bernoulli_0.01": lambda rng, size: (rng.random(size) < 0.01).astype(float),
}


@pytest.mark.parametrize(
    ("shape", "target"),
    [((10**6,), 3), ((10**5, 10), None), ((1000, 1000), None)],
    ids=["one_stream", "10_columns", "1000_columns"],
)
def test_moments_against_numpy(versus, shape, target):
    x = np.random.default_rng(0).random(shape)

    def ours():
        moments = RunningMoments()
        moments.update(x)
        return moments.mean, moments.variance

    def baseline():
        return x.mean(axis=0), x.var(axis=0)

    np.testing.assert_allclose(ours(), baseline(), rtol=1e-12)
    versus(ours, baseline, target=target, repeats=30)


@pytest.mark.parametrize("law", LAWS)
def test_betting_sequence_against_ville(versus, law):
    ville = pytest.importorskip("ville")
    x = LAWS[law](np.random.default_rng(0), 10**5)
    paths = {}

    def ours():
        # ville always keeps its path, so we keep ours.
        sequence = ConfidenceSequence(record=True)
        sequence.update(x)
        paths["ours"] = sequence.path

    def baseline():
        sequence = ville.BettingCS().fit(x)
        paths["ville"] = Interval(sequence.lower_, sequence.upper_)

    versus(ours, baseline, target=30, repeats=3)
    ratios = paths["ours"].width / paths["ville"].width
    print(
        f"\n{law}: final width {ratios[-1]:.3f} of ville's; "
        f"wider at {(ratios > 1).sum()} times, by at most {max(ratios.max() - 1, 0):.3%}"
    )
    assert ratios[-1] <= 1
    assert ratios.mean() <= 1


@pytest.mark.parametrize(("mean", "runs"), [(0.9, 400), (0.5, 400), (0.1, 200), (0.01, 100)])
def test_samples_against_ebgstop(mean, runs):
    rng = np.random.default_rng(0)

    def samples(method, repeats):
        estimates = [
            estimate_mean(lambda size: rng.random(size) < mean, rtol=0.1, delta=0.1, method=method)
            for _ in range(repeats)
        ]
        return np.mean([estimate.n_samples for estimate in estimates])

    betting, ebgstop = samples("betting", runs), samples("ebgstop", runs)
    aa = samples("aa", runs)
    nas = samples("nas", runs // 50)  # Its sample sizes are large and vary little.
    print(
        f"\nBernoulli {mean}: betting {betting:,.0f}, EBGStop {ebgstop:,.0f}, NAS {nas:,.0f}, "
        f"AA {aa:,.0f}; betting / EBGStop {betting / ebgstop:.3f}"
    )
    assert betting <= ebgstop / 3


def test_widths_of_the_two_sequences():
    rng, times = np.random.default_rng(0), 10 ** np.arange(2, 7)
    for mean in (0.5, 0.01):
        widths = {"betting": 0, "bernstein": 0}
        for _ in range(10):
            x = rng.random(times[-1]) < mean
            for method in widths:
                sequence = ConfidenceSequence(method=method, record=True)
                sequence.update(x)
                widths[method] += sequence.path.width[times - 1]
        ratios = widths["betting"] / widths["bernstein"]
        print(f"\nBernoulli {mean}: betting / Bernstein at {times}: {ratios.round(2)}")
        assert ratios[0] < 1 < ratios[-1]
