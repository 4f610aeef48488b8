"""Imports optional dependencies, naming the one that is missing."""

import importlib
from typing import Any

# Top-level module: (the package that provides it, the extra that installs it).
_PROVIDERS = {
    "dask": ("Dask", "dask"),
    "matplotlib": ("matplotlib", "plot"),
    "pandas": ("pandas", "pandas"),
    "scipy": ("SciPy", "scipy"),
    "sklearn": ("scikit-learn", "sklearn"),
    "tqdm": ("tqdm", "progress"),
}


def require(module: str, feature: str) -> Any:
    """Import `module`, or say that `feature` needs it and how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package, extra = _PROVIDERS[module.partition(".")[0]]
        raise ModuleNotFoundError(
            f"{feature} needs {package}: pip install 'nearpair[{extra}]'", name=module
        ) from error
