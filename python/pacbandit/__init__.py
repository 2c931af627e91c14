"""Bandits, stopping rules, PAC-Bayes certificates, aggregation and heavy-tailed regression.

Each area is a subpackage, imported on first use: ``from pacbandit import bandits``.
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from pacbandit._build_info import build_info

__all__ = ["build_info"]

_SUBPACKAGES = (
    "aggregation",
    "bandits",
    "confidence",
    "estimators",
    "experiments",
    "pacbayes",
    "reference",
    "regression",
)


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBPACKAGES, "__version__"])


def __getattr__(name: str) -> _ModuleType | str:
    if name in _SUBPACKAGES:
        return _import_module(f"pacbandit.{name}")
    if name == "__version__":
        return str(build_info()["version"])
    raise AttributeError(f"module 'pacbandit' has no attribute {name!r}")
