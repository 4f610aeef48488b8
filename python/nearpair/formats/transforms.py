"""Brings one or two tables to a coordinate system that is true to scale, through pyproj.

That is the first's own plane if it is true enough. Otherwise a map becomes latitude and longitude,
and a scan x, y and z about the Earth's centre.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyproj

from .channel import Channel, FormatError
from .placing import Move, Placed, Points, carry_out, receive_tables
from .systems import WGS_84, horizontal, load_system, unbound

MOST_SCALE_ERROR = 0.005
GEOGRAPHIC, GEOCENTRIC = 4326, 4978
Steps = Iterator[None]


class Layer:
    """A table with its system, which may be the other table's if it states none."""

    def __init__(self, table: Placed, other: Placed) -> None:
        self.table = table
        self.is_geographic = "geographic" in table.traits
        self.is_north_first = "north_first" in table.traits
        try:
            self.crs = load_system(
                table.system or (WGS_84 if self.is_geographic else other.system or WGS_84)
            )
        except FormatError as error:
            raise FormatError(f"{table.name}: {error}") from None
        self.flat = horizontal(self.crs)
        self.size = self.flat.axis_info[0].unit_conversion_factor  # In metres or radians.

    def east_north(self, points: Points) -> Points:
        """In the system's own unit."""
        across = points[:, [1, 0]] if self.is_north_first else points[:, :2]
        return across / _degrees(self.flat) if self.is_geographic else across

    def heights(self, points: Points) -> Points:
        """In metres."""
        return points[:, 2] * (1 if self.is_geographic else self.size)

    def vertical_datum(self) -> str | None:
        whole = unbound(self.crs)
        if whole.is_compound:
            return str(unbound(whole.sub_crs_list[-1]).datum.name).removesuffix("unknown") or None
        return "the ellipsoid" if len(whole.axis_info) > 2 else None


def _degrees(geographic: Any) -> float:
    return round(math.degrees(geographic.axis_info[0].unit_conversion_factor), 12)


def _with_axes_of(code: int, crs: Any, name: str) -> Any:
    """The same datum, with the axes of a well-known system."""
    model, own = pyproj.CRS.from_epsg(code).to_json_dict(), crs.to_json_dict()
    datum = {key: own[key] for key in ("datum", "datum_ensemble") if key in own}
    return pyproj.CRS.from_json_dict(
        {
            "type": model["type"],
            "name": name,
            "coordinate_system": model["coordinate_system"],
            **datum,
        }
    )


def _geographic_base(crs: Any) -> Any:
    if crs.is_geocentric:
        return _with_axes_of(GEOGRAPHIC, unbound(crs), crs.name)
    return crs if crs.is_geographic else crs.geodetic_crs


def _cartesian(crs: Any) -> Any:
    figure = crs.ellipsoid
    return pyproj.Transformer.from_pipeline(
        f"+proj=cart +a={figure.semi_major_metre!r} +b={figure.semi_minor_metre!r}"
    )


def _transformer(channel: Channel, need: str, source: Any, target: Any) -> Any:
    try:
        found = pyproj.Transformer.from_crs(source, target, always_xy=True, allow_ballpark=False)
    except pyproj.exceptions.ProjError:
        raise FormatError(
            f"{need}, and PROJ can only guess the way from one to the other, as it lacks a grid or "
            "a datum: save both in one system"
        ) from None
    if found.accuracy > 0:
        channel.note(f"the transformation between the two datums is good to {found.accuracy:g} m")
    return found


def _scale_error(plane: Any, places: Points) -> float:
    """The most that a short step's length in the plane is off, in any direction, at any place."""
    base, size = plane.geodetic_crs, plane.axis_info[0].unit_conversion_factor
    back = pyproj.Transformer.from_crs(plane, base, always_xy=True)

    def in_space(step: list[float]) -> Points:
        east, north = np.array(back.transform(*(places + np.divide(step, size)).T)) * _degrees(base)
        return np.column_stack(_cartesian(base).transform(east, north, np.zeros(len(places))))

    start = in_space([0, 0])
    steps = np.stack([in_space([10, 0]) - start, in_space([0, 10]) - start], axis=2) / 10
    if not np.isfinite(steps).all():
        return math.inf
    return float(np.abs(1 / np.linalg.svd(steps, compute_uv=False) - 1).max(initial=0))


class Plan:
    def __init__(self, channel: Channel, need: str, layers: list[Layer]) -> None:
        self.channel, self.need, self.layers, self.first = channel, need, layers, layers[0]
        self.dimension = min(layer.table.dimension for layer in layers)

    def is_in_place(self, layer: Layer) -> bool:
        return bool(layer.crs.equals(self.first.crs, ignore_axis_order=True))

    def raise_heights(self, layer: Layer, points: Points) -> Points:
        """Its heights in metres, above the first table's vertical datum if both state one."""
        heights, datums = (
            layer.heights(points),
            {layer.vertical_datum(), self.first.vertical_datum()},
        )
        if None in datums or len(datums) == 1:
            return heights
        target = (
            _geographic_base(self.first.crs).to_3d()
            if self.first.crs.is_geocentric
            else self.first.crs
        )
        own, wanted = (crs.axis_info[2].unit_conversion_factor for crs in (layer.crs, target))
        way = _transformer(self.channel, self.need, layer.crs, target)
        return np.asarray(way.transform(*layer.east_north(points).T, heights / own)[2] * wanted)

    def move_to(self, layer: Layer, target: Any) -> Move:
        """To east and north in the target's unit, and any height in metres."""
        source = _geographic_base(layer.crs) if layer.crs.is_geocentric else layer.flat
        way = _transformer(self.channel, self.need, source, target)

        def move(points: Points) -> Points:
            if layer.crs.is_geocentric:
                east, north, up = _cartesian(source).transform(
                    *(points * layer.size).T, direction="INVERSE"
                )
                return np.column_stack([*way.transform(east, north), up][: self.dimension])
            across = way.transform(*layer.east_north(points).T)
            return np.column_stack(
                [*across, self.raise_heights(layer, points)] if self.dimension == 3 else across
            )

        return move

    def scale_error(self) -> float:
        places = [
            self.move_to(layer, self.first.flat)(layer.table.sample)[:, :2] for layer in self.layers
        ]
        return _scale_error(self.first.flat, np.concatenate(places))

    def finish(
        self, moves: list[Move | None], outcome: str, metric: str, unit: str, system: str
    ) -> Steps:
        for layer, move in zip(self.layers, moves, strict=True):
            table = layer.table
            if not table.system and not layer.is_geographic:
                self.channel.note(
                    f"{table.name}: it states no system, and is taken to be in {layer.crs.name}"
                )
            if move:
                lost = ", and its heights are left out" if table.dimension > self.dimension else ""
                self.channel.note(
                    f"{table.name}: transformed from {layer.crs.name} to {outcome}{lost}"
                )
        tables = [layer.table for layer in self.layers]
        return carry_out(self.channel, tables, moves, metric, self.dimension, unit, system)

    def keep_plane(self) -> Steps:
        first = self.first

        def to_plane(layer: Layer) -> Move | None:
            if self.is_in_place(layer):
                return (
                    None
                    if layer.table.dimension == self.dimension
                    else lambda points: points[:, :2]
                )
            move = self.move_to(layer, first.flat)
            return lambda points: move(points) / [1, 1, first.size][: self.dimension]

        return self.finish(
            [*map(to_plane, self.layers)], first.crs.name, "", first.table.unit, first.crs.to_wkt()
        )

    def use_angles(self, metric: str, reason: str) -> Steps:
        first, self.dimension = self.first, 2
        base = _geographic_base(first.flat)
        is_north_first = first.is_north_first if metric == "flat" else metric != "sky"

        def to_angles(layer: Layer) -> Move | None:
            is_ready = layer.table.dimension == 2 and layer.is_north_first == is_north_first
            if is_ready and layer.is_geographic and self.is_in_place(layer):
                return None
            move = self.move_to(layer, base)
            return lambda points: (
                move(points)[:, [1, 0] if is_north_first else [0, 1]] * _degrees(base)
            )

        system = "" if base.equals(WGS_84, ignore_axis_order=True) else base.to_wkt()
        outcome = f"latitude and longitude in {base.name}{reason}"
        return self.finish([*map(to_angles, self.layers)], outcome, metric or "earth", "", system)

    def use_centre(self, reason: str) -> Steps:
        base = _geographic_base(self.first.flat)

        def to_centre(layer: Layer) -> Move:
            move = self.move_to(layer, base)
            size = [_degrees(base), _degrees(base), 1]
            return lambda points: np.column_stack(
                _cartesian(base).transform(*(move(points) * size).T)
            )

        system = _with_axes_of(GEOCENTRIC, unbound(base), f"{base.name}, geocentric").to_wkt()
        return self.finish(
            [*map(to_centre, self.layers)], f"Earth-centred x, y and z{reason}", "", "m", system
        )


def _choose_plan(channel: Channel, request: list[tuple[str, str]]) -> Steps:
    tables = receive_tables(channel, request)
    metric, need = dict(request)["metric"], dict(request)["need"]
    plan = Plan(channel, need, [Layer(table, tables[-1 - at]) for at, table in enumerate(tables)])
    first = plan.first
    has_no_scale = first.crs.ellipsoid is None or first.crs.is_geocentric
    if has_no_scale and metric not in ("earth", "sky") and all(map(plan.is_in_place, plan.layers)):
        return plan.keep_plane()
    if any(layer.crs.ellipsoid is None for layer in plan.layers):
        raise FormatError(
            f"{need}, but a local system has no place on the Earth: `unit none` takes the numbers "
            "as they stand"
        )
    if plan.dimension == 2 and any(
        layer.crs.is_geocentric and layer.table.dimension == 2 for layer in plan.layers
    ):
        raise FormatError(f"{need}, and Earth-centred points need all of `columns x,y,z`")
    reason = ""
    if first.crs.is_projected and metric not in ("earth", "sky"):
        error = 0 if metric else plan.scale_error()
        if error <= MOST_SCALE_ERROR:
            return plan.keep_plane()
        reason = f", as the plane's scale is {f'{error:.1%}' if error < 100 else 'far'} off"
    is_solid = not first.crs.is_projected or any("scan" in table.traits for table in tables)
    if plan.dimension == 3 and is_solid and metric not in ("earth", "sky"):
        return plan.use_centre(reason)
    return plan.use_angles(metric, reason)


def settle_systems(channel: Channel, request: list[tuple[str, str]]) -> None:
    def steps() -> Steps:
        was_online = pyproj.network.is_network_enabled()  # The setting may be the caller's own.
        pyproj.network.set_network_enabled(False)
        try:
            yield from _choose_plan(channel, request)
        finally:
            pyproj.network.set_network_enabled(was_online)

    channel.run(steps())
