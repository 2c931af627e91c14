"""What this installation was built with and runs on."""

import platform
from typing import Any


def build_info() -> dict[str, Any]:
    """Describe this installation.

    Returns
    -------
    dict
        ``"simd"`` is the instruction set in use, the best of ``"simd_supported"`` that the
        environment variable ``PACBANDIT_SIMD`` allows. The other keys are ``"version"``,
        ``"compiler"``, ``"machine"``, ``"python"`` and ``"numpy"``.

    Examples
    --------
    >>> import pacbandit
    >>> pacbandit.build_info()["simd"] in ("baseline", "avx2", "avx512")
    True
    """
    from importlib.metadata import version

    from pacbandit._core import numerics

    return {
        "version": version("pacbandit"),
        "simd": numerics.simd,
        "simd_supported": list(numerics.simd_supported),
        "compiler": numerics.compiler.strip(),
        "machine": platform.machine(),
        "python": platform.python_version(),
        "numpy": version("numpy"),
    }
