"""Excel and OpenDocument sheets, through calamine. The command reads a sheet as it would a CSV."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from . import channel
from .source import Source

BATCH_ROWS = 1000
COMMA_NUMBER = re.compile(r"[\W\d]*,\d[\W\deEdD]*")


def _text_of(cell: object, decimal_mark: str, has_commas: bool) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # Beside cells of text with decimal commas, 1.234 could pass for thousands.
    if has_commas and text[-4:-3] == "." and text[-3:].isdigit():
        text += "0"
    return text.replace(".", decimal_mark)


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
        numbers = (sum(str(cell).lstrip("+-")[:1].isdigit() for cell in row) for row in rows)
        return sum(count > 1 for count in numbers) > 0

    place = source.choose_layer("sheet", [sheet.name for sheet in sheets], has_numbers)
    rows = _rows(book.get_sheet_by_name(sheets[place].name))
    channel.send(channel.SHEET)
    has_commas = False
    while batch := list(itertools.islice(rows, BATCH_ROWS)):
        texts = (cell for row in batch for cell in row if isinstance(cell, str))
        has_commas = has_commas or any(map(COMMA_NUMBER.fullmatch, texts))
        text = io.StringIO()
        csv.writer(text).writerows(
            [_text_of(cell, source.decimal_mark, has_commas) for cell in row] for row in batch
        )
        channel.say(channel.BYTES, text.getvalue())
