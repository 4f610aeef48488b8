"""Brings a second catalogue to the first's frame on the sky, through astropy."""

from typing import Any

import numpy as np
from astropy import coordinates, units

from .channel import Channel, FormatError
from .placing import Points, carry_out, receive_tables

FRAMES = {
    "ICRS": coordinates.ICRS,
    "FK5": coordinates.FK5,
    "FK4": coordinates.FK4,
    "galactic": coordinates.Galactic,
    "supergalactic": coordinates.Supergalactic,
    "ecliptic": coordinates.BarycentricMeanEcliptic,
}


def _frame(title: str) -> Any:
    name, _, equinox = title.partition(" ")
    return FRAMES[name](**({"equinox": equinox} if equinox else {}))


def settle_sky_frames(channel: Channel, request: list[tuple[str, str]]) -> None:
    first, second = tables = receive_tables(channel, request)
    options = dict(request)
    if options["metric"] != "sky" and options["metric"]:
        raise FormatError(f"{options['need']}, which can be compared only with `metric sky`")
    if any(table.title.split()[0] not in FRAMES for table in tables):
        raise FormatError(
            f"{options['need']}, and a frame of date needs a time: convert it to ICRS"
        )
    source, target = _frame(second.title), _frame(first.title)

    def move(points: Points) -> Points:
        is_place = np.abs(points[:, 1]) <= 90
        east, north = points[:, 0] * units.deg, np.where(is_place, points[:, 1], np.nan) * units.deg
        on_sphere = coordinates.UnitSphericalRepresentation(east, north)
        moved = source.realize_frame(on_sphere).transform_to(target).spherical
        return np.column_stack([moved.lon.deg, moved.lat.deg])

    channel.note(f"{second.name}: transformed from {second.title} to {first.title}")
    channel.run(carry_out(channel, tables, [None, move], "sky", 2))
