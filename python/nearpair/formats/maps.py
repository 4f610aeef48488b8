"""Point layers of GeoJSON, GeoPackage, shapefiles and GPX, through pyogrio and its GDAL."""

import json
import os
import re
import warnings
import zipfile
from typing import Any

import pyogrio

from .arrow import send_arrow_table
from .channel import FormatError
from .source import Source

# GDAL picks a driver by what a file's start mentions, and these follow links.
REFERRING_DRIVER = re.compile(
    rb"<(OGRVRTDataSource|VRTDataset|OGRWFSDataSource|GDALTileIndexDataset|\w*:?WFS_Capabilities)"
    rb"|gdal_streamed_alg"
)


def _read(source: Source, dataset: str | bytes, layer: str | None = None, **options: Any) -> Any:
    """GDAL's warnings, such as of ids that it has changed, are passed on."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        table = pyogrio.read_arrow(dataset, layer=layer, **options)[1]
    for text in list(dict.fromkeys(str(warning.message) for warning in caught))[:3]:
        if "file extension" not in text:
            source.channel.note(text)
    return table


def _dataset(source: Source, path: str | None, driver: str = "") -> str | bytes:
    """pyogrio reads "!", ";" and ".zip" in a path as instructions."""
    is_plain = path and not re.search(r"[!;\t\r\n]|\.zip$|^/vsi", path)
    return f"{driver}{path}" if is_plain else source.read()


def _choose_layer(source: Source, dataset: str | bytes) -> str:
    with source.open() as file:
        if REFERRING_DRIVER.search(file.read(1 << 16)):
            raise FormatError("it refers to other data, and nothing that a file names is fetched")
    layers = [(name, kind) for name, kind in pyogrio.list_layers(dataset) if kind]

    def has_points(place: int) -> bool:
        name, kind = layers[place]
        return ("Point" in kind or kind == "Unknown") and bool(
            pyogrio.read_info(dataset, layer=name, force_feature_count=True)["features"]
        )

    return str(layers[source.choose_layer("layer", [name for name, _ in layers], has_points)][0])


def read_layer(source: Source, **options: Any) -> tuple[str, Any]:
    dataset = _dataset(source, source.path())
    layer = _choose_layer(source, dataset)
    return layer, _read(source, dataset, layer, **options)


def read_geopackage(source: Source) -> None:
    send_arrow_table(source, read_layer(source, return_fids=True)[1])


def read_gpx(source: Source) -> None:
    send_arrow_table(source, read_layer(source)[1])


def _check_sequence(text: bytes, rows: int) -> None:
    """GDAL passes over a record that it cannot read."""
    mark, kind = (b"\x1e", "record") if b"\x1e" in text[:100] else (b"\n", "line")
    records = [
        (number, record)
        for number, record in enumerate(text.split(mark), mark == b"\n")
        if record.strip()
    ]
    if len(records) == rows:
        return
    for number, record in records:
        if not _is_json(record) or not _is_feature(json.loads(record)):
            raise FormatError(
                f"{kind} {number} is not a whole feature, so it is truncated or damaged"
            )
    raise FormatError(f"it has {len(records)} features, but only {rows} can be read")


def _is_feature(value: Any) -> bool:
    return isinstance(value, dict) and (value.get("type") == "Feature" or "coordinates" in value)


def _check_collection(text: bytes, rows: int) -> None:
    """Likewise a feature. Parsing it again is slow, so that waits for a sign of one."""
    if max(text.count(b'"geometry"'), text.count(b'"coordinates"')) <= rows:
        return
    tree = json.loads(text.decode(errors="replace"), strict=False)
    features = tree.get("features", [])
    if len(features) > rows:
        odd = [
            at
            for at, own in enumerate(features)
            if not isinstance(own, dict) or own.get("type") != "Feature"
        ]
        place = f': feature {odd[0]} (counting from 0) lacks "type": "Feature"' if odd else ""
        raise FormatError(f"it has {len(features)} features, but only {rows} can be read{place}")


def is_feature_sequence(text: bytes) -> bool:
    first, _, rest = text[: 1 << 20].lstrip(b" \t\r\n").partition(b"\n")
    return first.startswith(b"\x1e") or (rest.strip() != b"" and _is_json(first))


def read_geojson(source: Source) -> None:
    text = source.read()
    if re.search(rb'"crs"\s*:\s*\{[^{}]*(\{[^{}]*)?"(href|url)"\s*:', text):
        raise FormatError(
            "its coordinate system is a link, and nothing that a file names is fetched: name "
            "the system by its EPSG code"
        )
    is_sequence = is_feature_sequence(text)
    driver = "GeoJSONSeq:" if is_sequence else "GeoJSON:"
    options = {} if is_sequence else {"DATE_AS_STRING": "YES"}
    table = _read(
        source, _dataset(source, source.library_path(), driver), return_fids=True, **options
    )
    (_check_sequence if is_sequence else _check_collection)(text, len(table))
    # GDAL takes a feature's numeric id for its own, and puts it first.
    others = table.column_names[1:]
    table = table.remove_column(0) if "id" in others else table.set_column(0, "id", table.column(0))
    send_arrow_table(source, _with_stated_system(table, text))


def _with_stated_system(table: Any, text: bytes) -> Any:
    """GDAL takes a system that it does not know, and any in a sequence, for WGS 84."""
    names = set(re.findall(rb'"crs"\s*:\s*\{[^{}]*\{[^{}]*"name"\s*:\s*"([^"]*)"', text))
    if len(names) > 1:
        raise FormatError("its features are in different coordinate systems")
    if not names or b"CRS84" in min(names):
        return table
    last = table.num_columns - 1  # GDAL puts the geometry there.
    marks = {
        **table.field(last).metadata,
        b"ARROW:extension:metadata": json.dumps({"crs": min(names).decode()}),
    }
    return table.set_column(last, table.field(last).with_metadata(marks), table.column(last))


def _is_json(text: bytes) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def _check_counts(starts: dict[str, bytes]) -> None:
    """`starts` has the first bytes of a shapefile's other parts, by their endings."""
    if ".shx" not in starts:
        raise FormatError("a shapefile needs its .shx beside it")
    shapes = (2 * int.from_bytes(starts[".shx"][24:]) - 100) // 8
    if ".dbf" in starts and (rows := int.from_bytes(starts[".dbf"][4:8], "little")) != shapes:
        raise FormatError(f"it is damaged: it has {shapes} shapes, but its .dbf has {rows} rows")


def zipped_parts(source: Source) -> tuple[zipfile.ZipFile, dict[str, str]]:
    """The archive, and the names in it of the chosen shapefile's parts, by their endings."""
    archive = zipfile.ZipFile(source.open())
    names = [
        name
        for name in archive.namelist()
        if name.lower().endswith(".shp") and "__MACOSX" not in name
    ]
    stem = names[source.choose_layer("shapefile", names, lambda _: True)][:-4].lower()
    return archive, {name.lower().removeprefix(stem): name for name in archive.namelist()}


def read_shapefile(source: Source) -> None:
    if zipfile.is_zipfile(source.open()):
        archive, parts = zipped_parts(source)
        member = parts[".shp"]
        _check_counts(
            {
                ending: archive.open(parts[ending]).read(28)
                for ending in (".shx", ".dbf")
                if ending in parts
            }
        )
        return send_arrow_table(
            source, _read(source, f"/vsizip/{{{source.library_path()}}}/{member}")
        )
    path = source.path()
    if not path:
        raise FormatError("a shapefile is several files: give the .shp by name, or a zip of them")
    stem = os.path.splitext(path)[0]
    starts = {}
    for ending in (".shx", ".SHX", ".dbf", ".DBF"):
        if os.path.isfile(stem + ending):
            with open(stem + ending, "rb") as part:
                starts[ending.lower()] = part.read(28)
    _check_counts(starts)
    with source.open() as file:
        if 2 * int.from_bytes(file.read(28)[24:]) > source.size():
            raise FormatError("it is truncated: it is shorter than its header says")
    send_arrow_table(source, _read(source, f"/vsisubfile/0,{path}" if "!" in path else path))
