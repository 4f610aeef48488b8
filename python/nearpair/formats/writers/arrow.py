"""Writes Parquet and Feather, through pyarrow."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..arrow import find_geometry
from ..columns import BATCH_ROWS
from ..parquet import open_folder, open_parquet
from ..source import Source
from .received import Field, receive_kept, receive_results

GROUP_ROWS, GROUP_BYTES = 1 << 20, 64 << 20


class _Geometry(pa.ExtensionType):  # type: ignore[misc]
    """pyarrow writes Parquet's own geometry types only from an extension of this name."""

    def __init__(self, storage: Any, facts: bytes) -> None:
        self.facts = facts
        super().__init__(storage, "geoarrow.wkb")

    def __arrow_ext_serialize__(self) -> bytes:
        return self.facts

    @classmethod
    def __arrow_ext_deserialize__(cls, storage: Any, facts: bytes) -> "_Geometry":
        return cls(storage, facts)


def _array(values: Any) -> Any:
    """pa.array would import pandas, which takes longer than all the rest."""
    if values.ndim == 2:
        return pa.FixedSizeListArray.from_arrays(_array(values.reshape(-1)), values.shape[1])
    kind = pa.from_numpy_dtype(values.dtype)
    data = np.packbits(values, bitorder="little") if values.dtype == bool else values
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(data)])


def _write_groups(writer: Any, batches: Iterable[Any]) -> None:
    with writer:
        held, rows, size = [], 0, 0
        for batch in batches:
            held.append(batch)
            rows, size = rows + len(batch), size + batch.get_total_buffer_size()
            if rows >= GROUP_ROWS or size >= GROUP_BYTES:
                writer.write_table(pa.Table.from_batches(held))
                held, rows, size = [], 0, 0
        if rows:
            writer.write_table(pa.Table.from_batches(held))


def _sink(source: Source) -> Any:
    return pa.OSFile(source.options["path"], "wb")


def _field(field: Field) -> Any:
    kind = pa.from_numpy_dtype(field.type) if field.type else pa.string()
    kind = pa.list_(kind, field.width) if field.width else kind
    return pa.field(field.name, kind, metadata={"unit": field.unit} if field.unit else None)


def _results(source: Source) -> tuple[Any, Iterator[Any]]:
    fields, batches = receive_results(source)
    schema = pa.schema(map(_field, fields))

    def column(values: Any) -> Any:
        return pa.array(values, pa.string()) if isinstance(values, list) else _array(values)

    return schema, (
        pa.RecordBatch.from_arrays([*map(column, own)], schema=schema) for own in batches
    )


def write_parquet(source: Source) -> None:
    schema, batches = _results(source)
    texts = [field.name for field in schema if field.type == pa.string()]
    with _sink(source) as sink:
        _write_groups(pq.ParquetWriter(sink, schema, use_dictionary=texts), batches)


def write_feather(source: Source) -> None:
    schema, batches = _results(source)
    with _sink(source) as sink:
        _write_groups(pa.ipc.new_file(sink, schema), batches)


def _keep(
    source: Source, schema: Any, batches: Iterable[Any], rows: int
) -> tuple[Any, Iterator[Any]]:
    """pandas stores an index that counts evenly as just its ends. A named one needs a column."""
    is_kept = receive_kept(source, rows)
    facts = json.loads((schema.metadata or {}).get(b"pandas", b"{}"))
    counted = next((own for own in facts.get("index_columns", []) if isinstance(own, dict)), {})
    name = counted.get("name") if counted.get("name") not in schema.names else None
    if isinstance(name, str):
        column = {"name": name, "field_name": name, "pandas_type": "int64", "numpy_type": "int64"}
        facts |= {
            "index_columns": [name],
            "columns": [*facts["columns"], column | {"metadata": None}],
        }
        schema = schema.append(pa.field(name, pa.int64()))
        schema = schema.with_metadata(schema.metadata | {b"pandas": json.dumps(facts)})

    def kept() -> Iterator[Any]:
        done = 0
        for batch in batches:
            arrays = batch.columns
            if isinstance(name, str):
                arrays.append(
                    _array(counted["start"] + counted["step"] * np.arange(done, done + len(batch)))
                )
            arrays = [
                kind.wrap_array(getattr(own, "storage", own))
                if isinstance(kind, _Geometry)
                else own
                for kind, own in zip(schema.types, arrays, strict=True)
            ]
            yield pa.RecordBatch.from_arrays(arrays, schema=schema).filter(
                _array(is_kept[done : done + len(batch)])
            )
            done += len(batch)

    return schema, kept()


def _with_geometry_type(file: Any, marked: Any) -> Any:
    schema = file.schema_arrow
    for column in file.schema:
        kind = str(column.logical_type)
        if kind.startswith(("Geometry(", "Geography(")) and column.path in schema.names:
            place, crs, _ = find_geometry(marked.remove_metadata()) or (0, None, "")
            if schema.names[place] == column.path:
                facts = {"crs": crs} | ({"edges": "spherical"} if "Geography(" in kind else {})
                storage = getattr(schema.types[place], "storage_type", schema.types[place])
                own = _Geometry(storage, json.dumps(facts).encode())
                schema = schema.set(place, schema.field(place).with_type(own).remove_metadata())
    return schema


def _storage_options(file: Any) -> dict[str, Any]:
    group = file.metadata.row_group(0) if file.num_row_groups else None
    chunks = [group.column(at) for at in range(group.num_columns)] if group else []
    codec = chunks[0].compression if chunks else "SNAPPY"
    return {
        "compression": {"UNCOMPRESSED": "NONE", "LZ4_RAW": "LZ4"}.get(codec, codec),
        "use_dictionary": [
            own.path_in_schema
            for own in chunks
            if own.has_dictionary_page and own.physical_type == "BYTE_ARRAY"
        ],
        "use_deprecated_int96_timestamps": any(own.physical_type == "INT96" for own in chunks),
    }


def write_parquet_rows(source: Source) -> None:
    file, marked = open_parquet(source.library_path())
    batches = file.iter_batches(BATCH_ROWS, use_threads=source.has_threads)
    schema, kept = _keep(source, _with_geometry_type(file, marked), batches, file.metadata.num_rows)
    with _sink(source) as sink:
        _write_groups(pq.ParquetWriter(sink, schema, **_storage_options(file)), kept)


def write_parquet_folder_rows(source: Source) -> None:
    whole = open_folder(source)
    batches, rows = whole.to_batches(use_threads=False), whole.count_rows(use_threads=False)
    schema, kept = _keep(source, whole.schema, batches, rows)
    with _sink(source) as sink:
        _write_groups(pq.ParquetWriter(sink, schema), kept)


def write_feather_rows(source: Source) -> None:
    from pyarrow import feather

    mapped = pa.memory_map(source.library_path())
    mark = mapped.read(4)
    mapped.seek(0)
    is_stream = mark not in (b"FEA1", b"ARRO")
    table = (
        pa.ipc.open_stream(mapped).read_all()
        if is_stream
        else feather.read_table(mapped, use_threads=False)
    )
    schema, kept = _keep(source, table.schema, table.to_batches(), len(table))
    table = pa.Table.from_batches(kept, schema)
    with _sink(source) as sink:
        if is_stream:
            _write_groups(pa.ipc.new_stream(sink, schema), table.to_batches())
        else:
            feather.write_feather(table, sink, version=1 if mark == b"FEA1" else 2)
