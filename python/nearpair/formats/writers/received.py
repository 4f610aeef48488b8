"""What the C library sends to be written. cli/write/converted.c describes the records."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..channel import COLUMN, END, FormatError
from ..source import Source


class Field(NamedTuple):
    name: str
    type: str  # NumPy's, or empty for text.
    width: int  # Of a vector, or 0.
    unit: str


def _texts(body: bytes) -> list[str]:
    return body.decode().split("\0")[:-1]


def receive_results(source: Source) -> tuple[list[Field], Iterator[list[Any]]]:
    """Each batch has an array or a list of texts for each field."""
    channel, fields = source.channel, []
    while (record := channel.receive())[0] == COLUMN:
        name, kind, width, unit = _texts(record[1])
        fields.append(Field(name, kind, int(width), unit))

    def values(field: Field) -> Any:
        body = channel.receive()[1]
        if not field.type:
            return _texts(body)
        return np.frombuffer(body, field.type).reshape((-1, field.width) if field.width else -1)

    def batches(tag: bytes) -> Iterator[list[Any]]:
        while tag != END:
            yield [*map(values, fields)]
            tag = channel.receive()[0]

    return fields, batches(record[0])


def receive_kept(source: Source, rows: int) -> NDArray[np.bool_]:
    """A flag for each of the file's rows."""
    is_kept = np.frombuffer(source.channel.receive()[1], np.bool_)
    if len(is_kept) != rows:
        raise FormatError(
            f"the input has {rows} rows but {len(is_kept)} points, as some feature holds several, "
            "so no rows can be dropped: give each point a row of its own"
        )
    return is_kept
