"""Excel and OpenDocument sheets, through calamine. The command reads a sheet as it would a CSV."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .channel import BYTES, SHEET
from .source import Source

BATCH_ROWS, MOST_STRAY_NUMBERS = 1000, 9
NUMERIC = re.compile(r"POINT.*|[\[\sNSEW+-]*\d[\W\ddhmseENSW]*")
COMMA_NUMBER = re.compile(r"[\W\d]*,\d[\W\deEdD]*")


def _text_of(cell: object, decimal_mark: str, has_commas: bool) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # Beside cells of text with decimal commas, 1.234 could pass for thousands.
    if has_commas and text[-4:-3] == "." and text[-3:].isdigit():
        text += "0"
    return text.replace(".", decimal_mark)


def _is_numeric(cell: object) -> bool:
    """Angles count, but dates and numbered sentences do not."""
    return isinstance(cell, float | int) or (
        isinstance(cell, str) and bool(NUMERIC.fullmatch(cell))
    )


def _rows(sheet: Any) -> Iterator[list[object]]:
    """From cell A1, so that the numbers of lines and columns are the sheet's own."""
    for row in sheet.iter_rows() if sheet.end else ():
        yield [""] * (sheet.end[1] + 1 - len(row)) + row


def read_workbook(source: Source) -> None:
    book = CalamineWorkbook.from_filelike(source.open())
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def has_numbers(place: int) -> bool:
        if sheets[place].visible != SheetVisibleEnum.Visible:
            return False
        rows = itertools.islice(_rows(book.get_sheet_by_name(sheets[place].name)), BATCH_ROWS)
        # A sheet of notes has a number or two, but a table has them row after row.
        numbers = [sum(map(_is_numeric, row)) for row in rows]
        return sum(count > 1 for count in numbers) > 0 or sum(numbers) > MOST_STRAY_NUMBERS

    place = source.choose_layer("sheet", [sheet.name for sheet in sheets], has_numbers)
    rows = _rows(book.get_sheet_by_name(sheets[place].name))
    source.channel.send(SHEET)
    has_commas, mark = False, source.options.get("decimal", ".")
    while batch := list(itertools.islice(rows, BATCH_ROWS)):
        texts = (cell for row in batch for cell in row if isinstance(cell, str))
        has_commas = has_commas or any(map(COMMA_NUMBER.fullmatch, texts))
        text = io.StringIO()
        csv.writer(text).writerows(
            [_text_of(cell, mark, has_commas) for cell in row] for row in batch
        )
        source.channel.say(BYTES, text.getvalue())
