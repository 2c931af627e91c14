import math
import threading

import numpy as np
import pytest

from pacbandit import bandits
from pacbandit.reference import bandits as twins


def test_ucb1_index_by_hand():
    agent = bandits.UCB1().start(2)
    agent.update([0] * 4 + [1] * 95, [0.5] * 99)
    assert agent.indices[0] == pytest.approx(2.0174, abs=5e-5)


def test_an_idle_arm_gains_and_an_untried_arm_comes_first():
    agent = bandits.UCB1().start(3)
    agent.update([1, 0], [0, 0])
    before = agent.indices[1]
    agent.update([0] * 99, [0] * 99)
    assert before < agent.indices[1] == pytest.approx(math.sqrt(2 * math.log(102)))
    assert agent.select() == 2


def test_selections_take_untried_arms_in_turn():
    agent = bandits.UCBV().start(3, seed=0)
    chosen = [agent.select() for _ in range(6)]
    assert sorted(chosen[:3]) == [0, 1, 2]
    assert chosen[3:] == chosen[:3]


def test_a_constant_arm_has_no_variance():
    agent = bandits.UCBV().start(2)
    agent.update([0] * 10_000, [0.495] * 10_000)
    assert agent.indices[0] == pytest.approx(0.495 + 3.6 * math.log(10_001) / 10_000, abs=1e-12)


def test_counts_beyond_32_bits():
    agent = bandits.UCBV().start(2, seed=0)
    agent.update([0, 1], [0, 0])
    state = agent._arguments()
    state["state"]["pulls"][0] = count = 2**33
    state["state"]["values"][:4] = [count, count / 2, 0, count / 2]
    agent = bandits.Agent._rebuild(state)
    agent.update([0, 0], [0, 1])
    level = 1.2 * math.log(count + 4) / (count + 2)
    assert agent.pulls[0] == count + 2
    assert agent.indices[0] == pytest.approx(0.5 + math.sqrt(level / 2) + 3 * level, rel=1e-14)


@pytest.mark.parametrize("n_arms", [2, 40])
def test_exp3_stays_finite_when_one_arm_always_wins(n_arms):
    policy, arms = bandits.EXP3(eta=0.25, gamma=0.5), bandits.Bernoulli(np.eye(n_arms)[0])
    result = bandits.simulate(policy, arms, 1e6, seed=0, record=True)
    late = result.probabilities[0, -10_000:]
    assert set(late.round(12)) == {0.5 + 0.5 / n_arms, 0.5 / n_arms}
    agent = policy.start(n_arms)
    agent.update(result.arms[0], result.rewards[0])
    np.testing.assert_allclose(agent.probabilities, 0.5 / n_arms + 0.5 * arms.means)


def test_late_feedback_uses_the_probability_of_its_selection():
    agent, twin = bandits.EXP3().start(3, horizon=50, seed=0), twins.EXP3(3, 50)
    waiting = []
    for _ in range(50):
        probabilities = agent.probabilities
        arm = agent.select()
        waiting.append((arm, 1.0 - arm / 3, probabilities[arm]))
        if len(waiting) > 5:
            twin.update(*waiting[0])
            agent.update(*waiting.pop(0)[:2])
    np.testing.assert_allclose(agent.probabilities, twin.probabilities, rtol=1e-12)
    assert agent.pending.sum() == 5


def test_a_cancelled_selection_is_forgotten():
    agent = bandits.INF().start(2, horizon=100, seed=0)
    arm = agent.select()
    agent.cancel(arm)
    assert agent.pending.tolist() == [0, 0]
    with pytest.raises(ValueError, match="no selection"):
        agent.cancel(arm)


def test_logged_feedback_is_weighted_by_its_probability():
    agent = bandits.EXP3(eta=0.1, gamma=0).start(2)
    agent.update([0, 1], [1, 0.5], probability=[0.1, 0.25])
    assert agent.probabilities[0] / agent.probabilities[1] == pytest.approx(math.exp(0.8))
    with pytest.raises(ValueError, match="probability must lie"):
        agent.update(0, 1, probability=0)


def test_extreme_importance_weights_keep_a_distribution(forecaster_case):
    agent = forecaster_case.policy.start(3, horizon=400, seed=0)
    for arm, reward in [(0, 1), (1, 0), (1, 1), (2, 0), (0, 0)] * 5:
        agent.update(
            arm, [reward] * 3 if forecaster_case.sees_all_arms else reward, probability=1e-100
        )
        assert agent.probabilities.sum() == pytest.approx(1, abs=1e-12)
        assert agent.probabilities.min() >= 0


@pytest.mark.parametrize("game", [bandits.INF.label_efficient, bandits.INF.label_efficient_bandit])
def test_the_budget_of_observations_is_never_exceeded(game, assert_same_mean):
    arms = bandits.Bernoulli([0.5, 0.4])
    tight = bandits.simulate(game(3), arms, 100, runs=500, seed=0, record=True)
    assert tight.n_observed.max() == 3
    assert tight.n_observed.tolist() == tight.observed.sum(axis=1).tolist()
    assert_same_mean(bandits.simulate(game(400), arms, 2000, runs=200, seed=0).n_observed, 300)

    agent, asked = game(20).start(2, horizon=50, seed=0), 0
    for _ in range(500):  # Far past the horizon, and giving feedback that was not asked for.
        agent.update(agent.select(), [1, 0] if game == bandits.INF.label_efficient else 1)
        asked += agent.wants_feedback
    assert asked == agent.pulls.sum() == 20


def test_a_full_information_agent_needs_the_vector():
    agent = bandits.INF.full_information().start(3, horizon=10)
    with pytest.raises(ValueError, match=r"shape \(3,\), every arm's reward"):
        agent.update(0, 0.5)


def test_unbounded_rewards_on_request():
    agent = bandits.UCB1(reward_range=(0, 2)).start(2, unbounded=True)
    agent.update(0, -7.0)
    assert agent.indices[0] == pytest.approx(-7 + 2 * math.sqrt(2 * math.log(2)))
    with pytest.raises(ValueError, match="needs bounded"):
        bandits.KLUCB().start(2, unbounded=True)


def test_threads_share_an_agent():
    agent = bandits.EXP3().start(5, horizon=1e4, seed=0)

    def play():
        for _ in range(3000):
            agent.update(agent.select(), 0.5)

    threads = [threading.Thread(target=play) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (agent.pulls.sum(), agent.pending.sum()) == (9000, 0)
