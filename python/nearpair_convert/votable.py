"""VOTables, in any of their encodings, through astropy."""

from astropy.io import votable

from .source import Source
from .table import column_for, send_arrays


def read_votable(source: Source) -> None:
    tables = list(votable.parse(source.open(), verify="ignore").iter_tables())
    names = [table.name or table.ID or "" for table in tables]
    table = tables[source.choose_layer("table", names, lambda at: len(tables[at].array) > 0)]
    arrays = [table.array[name] for name in table.array.dtype.names or ()]
    columns = [
        column_for(field.name, values, str(field.unit or ""), field.ucd or "")
        for field, values in zip(table.fields, arrays, strict=True)
    ]
    send_arrays(source, columns, arrays)
