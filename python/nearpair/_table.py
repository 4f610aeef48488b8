"""A file's points, with all that the file says of them."""

import contextlib
import gzip
import os
import secrets
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_choice, as_doubles
from ._extras import require
from ._host import Host
from ._located import Indices, Located, host_options, read_points, settle, spell_columns
from ._points import Points
from .formats.channel import HEADING
from .formats.columns import BATCH_ROWS, LISTS, TEXT
from .formats.contents import Contents
from .formats.jobs import describe, find_job

_HEADERS = {None: 0, True: 1, False: 2}
_DECIMAL_MARKS = {None: 0, "point": 1, ".": 1, "comma": 2, ",": 2}
_SHAPEFILE_PARTS = ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx"


def read(
    path: str | bytes | os.PathLike[Any],
    *,
    columns: str | Sequence[str | int] | None = None,
    metric: str | float | None = None,
    unit: str | Sequence[str] | None = None,
    box: ArrayLike | None = None,
    nearest_image: bool = False,
    id: str | None = None,
    by: str | None = None,
    different: str | None = None,
    radii: str | None = None,
    weights: str | None = None,
    layer: str | int | None = None,
    frame: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    skip_invalid: bool = False,
    threads: int | None = None,
    memory_budget: int | None = None,
) -> "Table":
    """The points of any file that the command reads. Each keyword is the flag of that name.

    `header=False` is --no-header, and `box="none"` ignores the file's cell. Where the command
    would refuse the file, this raises ValueError with the same message.
    """
    options = dict(locals())
    return Table(_File(os.fsdecode(options.pop("path"))), options)


class _File:
    """Only its points are held, so it is read again for the rest. A pipe is copied for that."""

    def __init__(self, name: str) -> None:
        os.stat(name)  # For Python's usual errors.
        self.name, self.path = name, os.path.abspath(name)
        if not os.path.isfile(name) and not os.path.isdir(name):
            folder = tempfile.mkdtemp(prefix="nearpair-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self.path = os.path.join(folder, os.path.basename(name))
            with open(name, "rb") as pipe, open(self.path, "wb") as copy:
                shutil.copyfileobj(pipe, copy)
        self._state = self._present_state()

    def _present_state(self) -> tuple[int, int]:
        facts = os.stat(self.path)
        return facts.st_size, facts.st_mtime_ns

    def unchanged_path(self) -> str:
        if self._present_state() != self._state:
            raise ValueError(f"{self.name} has changed since it was read: read it again")
        return self.name if os.path.abspath(self.name) == self.path else self.path


def _reading(options: Mapping[str, Any]) -> dict[str, Any]:
    """As python/extension/host.c takes them."""
    own = host_options(options)
    for name in "id", "by", "different", "radii", "weights", "layer", "encoding", "delimiter":
        own[name] = None if options[name] is None else str(options[name])
    return own | {
        "columns": None if options["columns"] is None else spell_columns(options["columns"]),
        "header": as_choice(options["header"], _HEADERS, "header"),
        "decimal": as_choice(options["decimal"], _DECIMAL_MARKS, "decimal"),
        "ignores_cell": options["box"] is not None,
    }


class _Found(Exception):
    """Ends a reading early."""


class _Collector(Host):
    """Takes whole columns from the converter's libraries, which is far quicker than as text."""

    columns: list[tuple[str, Any]] | None = None

    def steps_of_job(self) -> Iterable[None]:
        if isinstance(self.job, Contents):
            self.columns = list(_all_columns(self.job))
            raise _Found
        return self.job


def _all_columns(contents: Contents) -> Iterator[tuple[str, Any]]:
    pandas = require("pandas", "to_pandas")
    native = contents.read_arrow() if contents.read_arrow else {}
    places = [at for at in range(len(contents.columns)) if at not in native]
    batches = list(contents.read(places, BATCH_ROWS)) if places else []
    for at, column in enumerate(contents.columns):
        if at in native:
            kind = native[at].type
            has_gaps = native[at].null_count and str(kind).startswith(("int", "uint"))
            types = (
                {kind: pandas.api.types.pandas_dtype(str(kind).title().replace("Ui", "UI"))}
                if has_gaps
                else {}
            )
            yield column.name, native[at].to_pandas(types_mapper=types.get).array
        else:
            parts = [batch[places.index(at)] for batch in batches]
            yield column.name, _as_series(pandas, parts, column.type in (TEXT, LISTS))


def _as_series(pandas: Any, parts: list[Any], is_text: bool) -> Any:
    if any(isinstance(part, list) for part in parts) or not parts:
        values = [value for part in parts for value in part]
    else:
        whole = np.ma.concatenate(parts)  # type: ignore[no-untyped-call]
        whole = whole.astype(whole.dtype.newbyteorder("="))
        mask = np.ma.getmaskarray(whole)
        if whole.ndim == 1 and whole.dtype.kind in "iu":
            return pandas.arrays.IntegerArray(whole.data, mask) if mask.any() else whole.data
        if whole.dtype.kind == "f" or (whole.ndim > 1 and not is_text):
            filled = whole.data if not mask.any() else np.where(mask, np.nan, whole.data)
            return filled if whole.ndim == 1 else list(filled)
        values = whole.tolist()
    return [own.decode(errors="replace") if isinstance(own, bytes) else own for own in values]


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[str]:
    """Gives a file beside the path, which takes its place only once it is complete."""
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise ValueError(f"{path}: cannot write it: it is no plain file")
    temporary = os.path.join(os.path.dirname(target), f".nearpair-{secrets.token_hex(6)}")
    try:
        with open(temporary, "xb"):
            if os.path.exists(target):
                shutil.copymode(target, temporary)
        yield temporary
        if os.path.exists(temporary):
            os.replace(temporary, target)
        elif os.path.exists(target):
            os.remove(path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(temporary)


class Table:
    """What `read` gives. Every query takes one, and indices are its rows.

    `points` has a row for each of them, with NaN in any that is left out. `metric`, `box` and
    `unit` are the space that they are measured in, and `notes` says what was converted.
    """

    def __init__(self, file: _File, options: dict[str, Any]) -> None:
        self._file, self._options = file, options
        self._kept: Indices | None = None  # Of the file's rows.
        with Host(_reading(options)) as host:
            self._as_read, answer = read_points(host, file.unchanged_path(), True)
        self._format: str | None = answer["format"]
        self._file_rows = self._as_read.size
        settled = settle([self._as_read], options, keeps_vectors=True)
        self._located, self.notes = settled.tables[0], host.notes + settled.notes
        self.metric: str | float = options["metric"] or settled.metric or "euclidean"
        self.unit: str | None = settled.unit or None
        self.box: NDArray[np.float64] | None = (
            settled.box if self._given_box() is None else self._given_box()
        )

    def _given_box(self) -> NDArray[np.float64] | None:
        box = self._options["box"]
        return (
            None
            if box is None or (isinstance(box, str) and box == "none")
            else as_doubles(box, "box")
        )

    @property
    def points(self) -> Points:
        """An (n, d) array. On the Earth the latitude is first, and on the sky it is second."""
        return self._located.spread(self._located.points, np.nan)

    def __len__(self) -> int:
        return self._located.size

    def __repr__(self) -> str:
        count, dimension = self._located.points.shape
        columns = self._located.fact("columns")
        parts = [
            f"{count:,} point{'s' * (count != 1)} in {dimension}-D",
            columns and f"columns {columns}",
            f"metric={self.metric!r}",
            self.unit and f"in {self.unit}",
            self.box is not None and "periodic",
        ]
        return f"Table of {self._file.name}: {', '.join(part for part in parts if part)}"

    def to_pandas(self) -> Any:
        """A pandas DataFrame of all the file's columns, as it has them. The file is read again."""
        pandas = require("pandas", "to_pandas")
        options = _reading(self._options) | {"with": "all", "id": None}
        with _Collector(options) as host:
            try:
                located, answer = read_points(host, self._file.unchanged_path(), True)
            except ValueError:
                if host.columns is None:
                    raise
        if (columns := host.columns) is None:
            columns = [
                (name, np.frombuffer(own, kind) if kind else own)
                for name, kind, own in answer["carried"]
            ]
        frame = pandas.DataFrame(dict(enumerate(values for _, values in columns)))
        if host.columns is None and located.rows is not None:
            frame = frame.astype(
                {at: "Int64" for at, kind in enumerate(frame.dtypes) if kind == np.int64}
            )
            frame = frame.set_axis(located.rows).reindex(range(located.size))
        frame.columns = [name for name, _ in columns]
        return frame if self._kept is None else frame.take(self._kept)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes its rows in the file's own format, as `thin --rows` does."""
        target, is_kept = os.fspath(path), np.full(self._file_rows, self._kept is None)
        if self._kept is not None:
            is_kept[self._kept] = True
        name = self._file.unchanged_path()
        with (
            contextlib.ExitStack() as outputs,
            Host(_reading(self._options) | {"marks_lines": True}) as host,
        ):
            temporary = outputs.enter_context(_replacing(target))
            with open(temporary, "wb") as host.output:
                if _core.copy_rows(
                    host, os.fsencode(name), self._format, os.fsencode(target), is_kept
                ):
                    return
            has_parts = self._format == "shapefile" and target.lower().endswith(".shp")
            parts = {
                own: outputs.enter_context(_replacing(target[:-4] + own))
                for own in _SHAPEFILE_PARTS * has_parts
            }
            self._write_converted(
                host, is_kept, parts | {"name": name, "path": temporary, "target": target}
            )
            for part in parts.values():
                if os.path.getsize(part) == 0:
                    os.remove(part)

    def _write_converted(
        self, host: Host, is_kept: NDArray[np.bool_], options: dict[str, str]
    ) -> None:
        options |= {
            "job": f"write_{self._format}_rows",
            "need": "it is to be in the input's format",
            "layer": str(self._options["layer"] or ""),
            "threads": str(host.options["threads"]),
            "budget": str(host.options["memory_budget"]),
        }
        with (
            contextlib.suppress(gzip.BadGzipFile, IsADirectoryError),
            gzip.open(options["name"]) as packed,
        ):
            while data := packed.read(1 << 20):
                host.copy_input(data)
        host.push(HEADING.pack(b"V", len(is_kept)) + is_kept.tobytes())
        try:
            find_job(options["job"])(host.open_source(options))
        except OSError:
            raise
        except Exception as error:
            host.fail(
                f"{options['target']}: {describe(error, options)}".encode(errors="replace"), error
            )

    def _take(self, rows: Indices) -> Self:
        taken = object.__new__(type(self))
        vars(taken).update(vars(self))
        taken._kept = rows if self._kept is None else self._kept[rows]
        taken._as_read = self._as_read.take(rows)
        taken._located = self._located.take(rows)
        return taken

    def _locate(self, changes: Mapping[str, Any]) -> Located:
        """Its points as they are under a query's own options."""
        if not changes:
            return self._as_read
        again = Table(self._file, self._options | dict(changes))._as_read
        return again if self._kept is None else again.take(self._kept)
