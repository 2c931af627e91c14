"""Policies and identification methods by name, as in ``ucbv:zeta=1,exp3-loss``."""

import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from pacbandit import bandits
from pacbandit.cli._messages import unknown


@dataclass(frozen=True)
class Recipe:
    """How to make an algorithm, and the parameters that it takes and needs."""

    make: Callable[..., Any]
    optional: str = ""
    required: str = ""

    @property
    def parameters(self) -> list[str]:
        """All of them."""
        return f"{self.required} {self.optional}".split()


def _inf(game: str, potential: str | None = None, **given: Any) -> bandits.INF:
    shape = {name: given.pop(name) for name in ("eta", "q", "gamma") if name in given}
    if potential is None and not shape:
        return bandits.INF(game=game, **given)
    if potential not in ("polynomial", "exponential") or "eta" not in shape:
        raise ValueError("another psi needs potential=polynomial or exponential, and eta")
    if potential == "exponential" and "q" in shape:
        raise ValueError("q is for potential=polynomial")
    kind = bandits.Polynomial if potential == "polynomial" else bandits.Exponential
    return bandits.INF(kind(**shape), game=game, **given)


def _inf_game(game: str, required: str = "") -> Recipe:
    return Recipe(partial(_inf, game), "potential eta q gamma", required)


POLICIES = {
    "ucb1": Recipe(bandits.UCB1),
    "ucb-tuned": Recipe(bandits.UCBTuned),
    "ucbv": Recipe(bandits.UCBV, "zeta"),
    "ucb-horizon": Recipe(bandits.UCBHorizon),
    "moss": Recipe(bandits.MOSS),
    "kl-ucb": Recipe(bandits.KLUCB),
    "thompson": Recipe(bandits.Thompson),
    "thompson-gaussian": Recipe(partial(bandits.Thompson, "gaussian"), "std"),
    "epsilon-greedy": Recipe(bandits.EpsilonGreedy, "epsilon"),
    "exp3": Recipe(bandits.EXP3, "eta gamma"),
    "exp3-loss": Recipe(partial(bandits.EXP3, "loss"), "eta gamma"),
    "exp3-tracking": Recipe(partial(bandits.EXP3, "tracking"), "eta gamma beta"),
    "exp3-tight": Recipe(partial(bandits.EXP3, "tight"), "eta gamma beta"),
    "tsallis-inf": Recipe(bandits.TsallisINF),
    "inf": _inf_game("bandit"),
    "inf-high-probability": _inf_game("high_probability"),
    "inf-full-information": _inf_game("full_information"),
    "inf-label-efficient": _inf_game("label_efficient", "budget"),
    "inf-label-efficient-bandit": _inf_game("label_efficient_bandit", "budget"),
    "inf-tracking": _inf_game("tracking", "switches"),
    "ucb-air": Recipe(bandits.UCBAIR, "best_mean", "beta"),
    "ucbv-infinite": Recipe(bandits.UCBVInfinite, "best_mean", "beta"),
}

METHODS = {
    "uniform": Recipe(bandits.Uniform),
    "successive-rejects": Recipe(bandits.SuccessiveRejects),
    "sequential-halving": Recipe(bandits.SequentialHalving),
    "ucb-e": Recipe(bandits.UCBE, "c hardness"),
    "adaptive-ucb-e": Recipe(bandits.AdaptiveUCBE, "c"),
    "hoeffding-race": Recipe(bandits.HoeffdingRace, "delta union_bound"),
}


def catalogue(recipes: Mapping[str, Recipe]) -> str:
    """The names and parameters, for the help."""
    width = max(map(len, recipes)) + 2
    lines = []
    for name, recipe in recipes.items():
        needed = recipe.required.split()
        shown = [f"{each}{'*' * (each in needed)}" for each in recipe.parameters]
        lines.append(f"{name:{width}}{', '.join(shown)}".rstrip())
    return textwrap.indent("\n".join(lines), "  ")


def build_all(
    texts: Sequence[str],
    recipes: Mapping[str, Recipe],
    what: str,
    reward_range: tuple[float, float],
    implied: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The algorithms, each under the text that asked for it.

    ``implied`` holds the parameters that the arms supply to an algorithm that needs them.
    """
    built = {}
    # A comma before "name=" continues the parameters of the algorithm before it.
    for text in re.sub(r",(?=[\w-]+=)", ":", "".join(",".join(texts).lower().split())).split(","):
        if text in built:
            raise ValueError(f"the {what} {text} is named twice")
        name, *settings = text.split(":")
        recipe = _find(name, recipes, what)
        try:
            parameters = _parameters(recipe, settings, implied or {})
            built[text] = recipe.make(**parameters, reward_range=reward_range)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{text}: {error}") from error
    return built


def _find(name: str, recipes: Mapping[str, Recipe], what: str) -> Recipe:
    for known, recipe in recipes.items():
        if known.replace("-", "") == re.sub("[-_]", "", name):
            return recipe
    raise unknown(what, name, recipes)


def _parameters(
    recipe: Recipe, settings: Sequence[str], implied: Mapping[str, Any]
) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for setting in settings:
        key, _, value = setting.partition("=")
        key = key.replace("-", "_")
        if not recipe.parameters:
            raise ValueError("it takes no parameters")
        if key not in recipe.parameters:
            raise unknown("parameter", key, recipe.parameters)
        if not value or key in given:
            raise ValueError(f"give {key} one value, as in {key}=1")
        given[key] = _value(value)
    if set(implied) <= set(recipe.parameters):
        given = {**implied, **given}
    for key in recipe.required.split():
        if key not in given:
            raise ValueError(f"it needs a parameter: add :{key}=NUMBER")
    return given


def _value(text: str) -> float | bool | str:
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text, text)
