"""scikit-learn estimators over the library's functions. They need the ``sklearn`` extra."""

from pacbandit._extras import import_extra as _import_extra

_import_extra("sklearn", "sklearn")

from pacbandit.estimators._race_search import RaceSearch  # noqa: E402

__all__ = ["RaceSearch"]
