"""The exchange that transforms points. tables/space/systems.c describes it."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .channel import PLAN, POINTS, Channel, FormatError

Points = NDArray[np.float64]
Move = Callable[[Points], Points]


class Placed(NamedTuple):
    """A table whose points have been read. Angles are in degrees, and lengths in `unit`."""

    name: str
    title: str
    system: str
    unit: str
    traits: list[str]  # Any of geographic, north_first and scan.
    sample: Points

    @property
    def dimension(self) -> int:
        return int(self.sample.shape[1])


def receive_tables(channel: Channel, request: list[tuple[str, str]]) -> list[Placed]:
    def values(wanted: str) -> list[str]:
        return [value for name, value in request if name == wanted]

    tables = []
    for facts, name, title, system, unit in zip(
        *map(values, ["table", "name", "title", "system", "unit"]), strict=True
    ):
        dimension, *traits = facts.split()
        sample = np.frombuffer(channel.receive()[1]).reshape(-1, int(dimension))
        tables.append(Placed(name, title, system, unit, traits, sample))
    return tables


def carry_out(
    channel: Channel,
    tables: list[Placed],
    moves: Sequence[Move | None],
    metric: str,
    dimension: int,
    unit: str = "",
    system: str = "",
) -> Iterator[None]:
    channel.send_texts(
        PLAN, [metric, str(dimension), unit, system, *("1" if move else "" for move in moves)]
    )
    yield
    for table, move in zip(tables, moves, strict=True):
        while move and (record := channel.receive())[0] == POINTS:
            points = np.frombuffer(record[1]).reshape(-1, table.dimension)
            moved = np.ascontiguousarray(move(points))
            if len(lost := points[~np.isfinite(moved).all(axis=1)]):
                raise FormatError(
                    f"{table.name}: the point {tuple(lost[0].tolist())} is no place in "
                    f"{table.title}, so that may not be its system: `unit none` takes the numbers "
                    "as they stand"
                )
            channel.send(POINTS, moved.data)
            yield
