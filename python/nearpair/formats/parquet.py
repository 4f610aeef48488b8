"""Parquet and Feather, through pyarrow."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from .arrow import find_geometry, send_arrow_table, send_batches
from .channel import FormatError
from .source import Source
from .systems import WGS_84


def _with_astropy_units(schema: Any) -> Any:
    """astropy keeps the units in YAML, with a line or a block for each column."""
    text = (schema.metadata or {}).get(b"table_meta_yaml", b"").decode(errors="replace")
    items = re.split(r"^- ", re.split(r"^meta:", text, flags=re.MULTILINE)[0], flags=re.MULTILINE)
    for place, item in enumerate(items[1 : len(schema) + 1]):
        if unit := re.search(r"(?:^  |[{,] )unit: ([^,}\n]+)", item, re.MULTILINE):
            schema = schema.set(place, schema.field(place).with_metadata({"unit": unit[1]}))
    return schema


def _with_native_geometry(schema: Any, stored: Any, metadata: Any) -> Any:
    """Parquet's own geometry types are longitude and latitude unless they name a system."""
    for column in stored:
        kind = str(column.logical_type)
        if kind.startswith(("Geometry(", "Geography(")) and column.path in schema.names:
            crs = re.sub(r"^\w+\(crs=|(, algorithm=\w+)?\)$", "", kind) or WGS_84
            if crs.startswith("projjson:"):  # The name of an entry that holds it.
                crs = (metadata or {}).get(crs.partition(":")[2].encode(), crs.encode()).decode()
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


def open_parquet(path: str) -> tuple[Any, Any]:
    """The file, and its schema with all that is known of its columns."""
    file = pq.ParquetFile(
        pa.OSFile(path), buffer_size=1 << 18, pre_buffer=False, page_checksum_verification=True
    )
    schema = _with_astropy_units(file.schema_arrow)
    return file, _with_native_geometry(schema, file.schema, file.metadata.metadata)


def open_folder(source: Source) -> Any:
    """The parts come in the order that pandas gives, with any column=value of their folders."""
    from pyarrow import dataset

    files = [
        os.path.join(folder, name)
        for folder, _, names in os.walk(os.path.abspath(source.name))
        for name in names
    ]
    base = os.path.abspath(source.name)
    parts = sorted(
        path for path in files if not re.search(r"(^|[\\/])[._]", os.path.relpath(path, base))
    )
    for path in parts or [""]:
        if not path or not os.path.isfile(path) or pa.OSFile(path).read(4) != b"PAR1":
            stray = f", but {os.path.relpath(path, base)} is none" if path else ""
            raise FormatError(
                f"it is a directory, which is read only as the parts of one Parquet table{stray}"
            )
    schemas = [open_parquet(path)[1] for path in parts]
    marks = {json.dumps(find_geometry(own), sort_keys=True) for own in schemas}
    if len(marks) > 1 or any(own.names != schemas[0].names for own in schemas):
        raise FormatError("its parts differ in their columns or their coordinate system")
    schema = pa.unify_schemas(schemas, promote_options="permissive")
    layout = {"format": "parquet", "partitioning": "hive", "partition_base_dir": base}
    for field in dataset.dataset(parts, **layout).schema:
        schema = schema if field.name in schema.names else schema.append(field)
    return dataset.dataset(parts, schema=schema, **layout)


def read_parquet_folder(source: Source) -> None:
    whole = open_folder(source)
    schema = whole.schema

    def read(fields: list[int], step: int) -> Iterator[Any]:
        names = [schema.names[at] for at in fields]
        return filter(len, whole.to_batches(columns=names, batch_size=step, use_threads=False))

    send_batches(source, schema, read, whole.count_rows(use_threads=False))


def read_parquet(source: Source) -> None:
    file, schema = open_parquet(source.library_path())

    def read(fields: list[int], step: int) -> Iterator[Any]:
        names = [schema.names[at] for at in fields]
        masks = [f"{name}.mask" for name in names if f"{name}.mask" in schema.names]
        for batch in file.iter_batches(step, columns=names + masks, use_threads=source.has_threads):
            yield _without_masked(batch, names) if masks else batch.select(names)

    send_batches(source, schema, read, file.metadata.num_rows)


def read_feather(source: Source) -> None:
    with source.open() as file:
        mark = file.read(4)
    mapped = pa.memory_map(source.library_path())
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
