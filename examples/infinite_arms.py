"""How the regret on infinitely many arms grows with the horizon, beside the rate n^(β/(1+β))."""

import matplotlib.pyplot as plt
import numpy as np

from pacbandit import bandits

HORIZONS = np.geomspace(1e3, 1e6, 7).round()

figure, axes = plt.subplots(1, 3, figsize=(11, 3.6), sharey=True, layout="constrained")
for ax, beta in zip(axes, [0.5, 1, 2], strict=True):
    arms, rate = bandits.InfiniteArms(beta, best_mean=1), beta / (1 + beta)
    for policy in (bandits.UCBAIR(beta=beta), bandits.UCBVInfinite(beta=beta)):
        results = [bandits.simulate(policy, arms, n, runs=10, seed=0) for n in HORIZONS]
        regrets = [result.pseudo_regret[:, -1].mean() for result in results]
        slope = np.polyfit(np.log(HORIZONS), np.log(regrets), 1)[0]
        print(f"{policy!r:24} slope {slope:.2f}, rate {rate:.2f}, regret {regrets[-1]:,.0f}")
        ax.loglog(HORIZONS, regrets, "o-", label=type(policy).__name__)
    reference = regrets[0] * (HORIZONS / HORIZONS[0]) ** rate
    ax.loglog(HORIZONS, reference, ":", color="0.4", label=f"slope {rate:.2f}")
    ax.set(title=f"β = {beta:g}", xlabel="horizon")
    ax.legend(frameon=False)
axes[0].set_ylabel("pseudo-regret")
figure.savefig("infinite-arms.png")
