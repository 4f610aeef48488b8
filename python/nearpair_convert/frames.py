"""Parquet and Feather, through pyarrow."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from .arrow import send_arrow_table, send_batches
from .geometry import DEFAULT_CRS
from .source import Source
from .system import input_path


def _with_astropy_units(schema: Any) -> Any:
    """astropy keeps the units in YAML, with a line or a block for each column."""
    text = (schema.metadata or {}).get(b"table_meta_yaml", b"").decode(errors="replace")
    items = re.split(r"^- ", re.split(r"^meta:", text, flags=re.MULTILINE)[0], flags=re.MULTILINE)
    for place, item in enumerate(items[1 : len(schema) + 1]):
        if unit := re.search(r"(?:^  |[{,] )unit: ([^,}\n]+)", item, re.MULTILINE):
            schema = schema.set(place, schema.field(place).with_metadata({"unit": unit[1]}))
    return schema


def _with_native_geometry(schema: Any, stored: Any) -> Any:
    """Parquet's own geometry types are longitude and latitude unless they name a system."""
    for column in stored:
        kind = str(column.logical_type)
        if kind.startswith(("Geometry(", "Geography(")) and column.path in schema.names:
            crs = re.sub(r"^\w+\(crs=|(, algorithm=\w+)?\)$", "", kind) or DEFAULT_CRS
            marks = {
                "ARROW:extension:name": "geoarrow.wkb",
                "ARROW:extension:metadata": json.dumps({"crs": crs}),
            }
            place = schema.names.index(column.path)
            return schema.set(place, schema.field(place).with_metadata(marks))
    return schema


def _without_masked(batch: Any, names: list[str]) -> Any:
    """astropy marks a column's missing values in another, and leaves any number in their place."""
    from pyarrow import compute

    def values(name: str) -> Any:
        place = batch.schema.get_field_index(f"{name}.mask")
        if place < 0 or batch.schema.types[place] != pa.bool_():
            return batch[name]
        return compute.if_else(batch[place], None, batch[name])

    return pa.record_batch([values(name) for name in names], names=names)


def read_parquet(source: Source) -> None:
    file = pq.ParquetFile(
        pa.OSFile(input_path()),
        buffer_size=1 << 18,
        pre_buffer=False,
        page_checksum_verification=True,
    )
    schema = _with_native_geometry(_with_astropy_units(file.schema_arrow), file.schema)

    def read(fields: list[int], step: int) -> Iterator[Any]:
        names = [schema.names[at] for at in fields]
        masks = [f"{name}.mask" for name in names if f"{name}.mask" in schema.names]
        for batch in file.iter_batches(step, columns=names + masks, use_threads=False):
            yield _without_masked(batch, names) if masks else batch.select(names)

    send_batches(source, schema, read, file.metadata.num_rows)


def read_feather(source: Source) -> None:
    with source.open() as file:
        mark = file.read(4)
    mapped = pa.memory_map(input_path())
    if mark == b"FEA1":
        from pyarrow import feather

        return send_arrow_table(source, feather.read_table(mapped, use_threads=False))

    def batches(fields: list[int]) -> Iterable[Any]:
        options = pa.ipc.IpcReadOptions(included_fields=fields, use_threads=False)
        mapped.seek(0)
        if mark != b"ARRO":
            return pa.ipc.open_stream(mapped, options=options)  # type: ignore[no-any-return]
        reader = pa.ipc.open_file(mapped, options=options)
        return map(reader.get_batch, range(reader.num_record_batches))

    def read(fields: list[int], step: int) -> Iterator[Any]:
        for batch in batches(fields):
            for start in range(0, len(batch), step):
                yield batch.slice(start, step)

    schema = (pa.ipc.open_file if mark == b"ARRO" else pa.ipc.open_stream)(mapped).schema
    send_batches(source, schema, read, sum(map(len, batches([0]))) if len(schema) else 0)
