"""Point layers of GeoJSON, GeoPackage, shapefiles and GPX, through pyogrio and its GDAL."""

import json
import mmap
import os
import re
import warnings
import zipfile
from typing import Any

# GDAL is out of reach of Python's audit hook. It loses the drivers that follow references, and its
# requests go to a proxy whose scheme does not exist, so they fail before any connection is made.
os.environ.update(
    GDAL_SKIP="OGR_VRT VRT GDALG GTI WFS OAPIF OGCAPI CSW GML GMLAS NAS HTTP",
    GDAL_DRIVER_PATH="disable",
    GDAL_PYTHON_DRIVER_PATH="disable",
    GDAL_HTTP_PROXY="none://none",
    GDAL_HTTPS_PROXY="none://none",
    no_proxy="",
    NO_PROXY="",
    PROJ_NETWORK="OFF",
    OGR_GEOJSON_MAX_OBJ_SIZE="0",
    OGR_GEOJSON_DATE_AS_STRING="YES",
)

import pyarrow as pa
import pyogrio

from . import channel, geometry
from .arrow import send_arrow_table
from .source import FormatError, Source
from .system import input_descriptor, input_path


def _split_multipoints(table: Any) -> Any:
    last = table.num_columns - 1  # GDAL puts the geometry there.
    groups = [geometry.members(shape) for shape in table.column(last).to_pylist()]
    rows = [row for row, group in enumerate(groups) for _ in group]
    if len(rows) == len(table):
        return table
    channel.say(
        channel.WARNING, "some features hold several points, so indices count points, not features"
    )
    points = pa.array([point for group in groups for point in group], table.field(last).type)
    return table.take(rows).set_column(last, table.field(last), points)


def _read(dataset: str | bytes, layer: str | None = None, **options: Any) -> Any:
    """GDAL only warns of a feature that it cannot read, so its warnings are passed on."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        facts, table = pyogrio.read_arrow(dataset, layer=layer, **options)
    for text in list(dict.fromkeys(str(warning.message) for warning in caught))[:3]:
        if "file extension" not in text:
            channel.say(channel.WARNING, text)
    return table if facts["geometry_type"].startswith("Point") else _split_multipoints(table)


def _dataset(source: Source, path: str | None, driver: str = "") -> str | bytes:
    """pyogrio reads "!", ";" and ".zip" in a path as instructions."""
    is_plain = path and not re.search(r"[!;\t\r\n]|\.zip$|^/vsi", path)
    return f"{driver}{path}" if is_plain else source.read()


def _send_layer(source: Source, dataset: str | bytes, **options: Any) -> None:
    layers = [(name, kind) for name, kind in pyogrio.list_layers(dataset) if kind]

    def has_points(place: int) -> bool:
        name, kind = layers[place]
        return ("Point" in kind or kind == "Unknown") and bool(
            pyogrio.read_info(dataset, layer=name, force_feature_count=True)["features"]
        )

    place = source.choose_layer("layer", [name for name, _ in layers], has_points)
    send_arrow_table(source, _read(dataset, layers[place][0], **options))


def read_geopackage(source: Source) -> None:
    _send_layer(source, _dataset(source, source.path()), return_fids=True)


def read_gpx(source: Source) -> None:
    _send_layer(source, _dataset(source, input_path()))


def read_geojson(source: Source) -> None:
    with mmap.mmap(input_descriptor(), 0, access=mmap.ACCESS_READ) as text:
        if re.search(rb'"crs"\s*:\s*\{[^{}]*(\{[^{}]*)?"(href|url)"\s*:', text):
            raise FormatError(
                "its coordinate system is a link, and nothing that a file names is fetched: name "
                "the system by its EPSG code"
            )
        first = text.readline() if text.find(b"\n", 0, 1 << 20) >= 0 else b""
        has_more = text.read(100).strip() != b""
    is_sequence = first.startswith(b"\x1e") or (has_more and _is_json(first))
    driver = "GeoJSONSeq:" if is_sequence else "GeoJSON:"
    table = _read(_dataset(source, input_path(), driver), return_fids=True)
    # GDAL takes a feature's numeric id for its own, and puts it first.
    others = table.column_names[1:]
    table = table.remove_column(0) if "id" in others else table.set_column(0, "id", table.column(0))
    send_arrow_table(source, table)


def _is_json(text: bytes) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def read_shapefile(source: Source) -> None:
    if zipfile.is_zipfile(source.open()):
        names = zipfile.ZipFile(source.open()).namelist()
        names = [name for name in names if name.lower().endswith(".shp") and "__MACOSX" not in name]
        member = names[source.choose_layer("shapefile", names, lambda _: True)]
        return send_arrow_table(source, _read(f"/vsizip/{{{input_path()}}}/{member}"))
    path = source.path()
    if not path:
        raise FormatError("a shapefile is several files: give the .shp by name, or a zip of them")
    stem = os.path.splitext(path)[0]
    if not any(os.path.exists(stem + ending) for ending in (".shx", ".SHX")):
        raise FormatError("a shapefile needs its .shx beside it")
    with source.open() as file:
        if 2 * int.from_bytes(file.read(28)[24:]) > source.size():
            raise FormatError("it is truncated: it is shorter than its header says")
    send_arrow_table(source, _read(f"/vsisubfile/0,{path}" if "!" in path else path))
