"""Converts a radius that has a unit, such as "2km" or a quantity, to the unit of the distances."""

from typing import Any

import numpy as np

from . import _core
from ._host import Host

_MOST_CONVERTED_ALONE = 64


def _convert(value: float, given: str, metric: int, unit: str) -> float:
    with Host({"metric": metric}) as host:
        return _core.convert_radius(
            host, value, given.encode(), unit.encode(errors="surrogateescape")
        )


def _split(quantity: Any) -> tuple[Any, str] | None:
    """Of astropy's or Pint's."""
    if (unit := getattr(quantity, "unit", None)) is not None and isinstance(quantity, np.ndarray):
        base = {"length": "m", "angle": "deg"}.get(str(unit.physical_type))
        is_common = str(unit) in ("km", "cm", "mm", "arcmin", "arcsec", "mas", "rad")
        return np.asarray(
            quantity
        ), f"{float(unit.to(base))!r} {base}" if base and not is_common else str(unit)
    if hasattr(quantity, "magnitude") and hasattr(quantity, "units"):
        return np.asarray(quantity.magnitude), f"{quantity.units:~}"
    return None


def in_own_unit(radius: Any, name: str, metric: int, unit: str) -> Any:
    """Plain numbers stay as they are."""
    if isinstance(radius, str):
        value, given = _core.split_quantity(radius) or (0.0, "")
        if not given:
            raise TypeError(
                f'{name} must be a number, or a text with a unit such as "2km", not {radius!r}'
            )
        return _convert(value, given, metric, unit)
    if isinstance(radius, list | tuple):
        is_plain = set(map(type, radius)) <= {int, float}
        return radius if is_plain else [in_own_unit(own, name, metric, unit) for own in radius]
    if (parts := _split(radius)) is None:
        return radius
    values, given = parts
    if not given or values.size > _MOST_CONVERTED_ALONE:
        return values * (_convert(1, given, metric, unit) if given else 1)
    return np.reshape(
        [_convert(own, given, metric, unit) for own in values.ravel().tolist()], values.shape
    )


def ratio_of_radii(given: str, metric: int, unit: str) -> float:
    """What brings a column of radii from its own unit, if it has one, to that of the distances."""
    with Host({"metric": metric}) as host:
        return _core.convert_radius(
            host,
            1,
            given.encode(errors="surrogateescape"),
            unit.encode(errors="surrogateescape"),
            True,
        )
