"""Writes a workbook, through XlsxWriter. Text is stored as text, so that none of it is run."""

import io
import math
from typing import Any

import xlsxwriter

from ..channel import FormatError
from ..source import Source
from .received import receive_results

MOST_COLUMNS, LONGEST_TEXT = 16_384, 32_767
LONGEST_INTEGER = 10**15  # A sheet shows no more digits.


class _Exact(float):
    """XlsxWriter would write 16 digits, and a double may need 17."""

    def __format__(self, style: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def _write_cell(sheet: Any, row: int, column: int, value: str | float) -> None:
    if not isinstance(value, str) and abs(value) < (
        math.inf if isinstance(value, float) else LONGEST_INTEGER
    ):
        sheet.write_number(row, column, _Exact(value))
    elif len(text := str(value)) > LONGEST_TEXT:
        raise FormatError(
            f"a cell of a sheet holds at most {LONGEST_TEXT} characters, not {len(text)}"
        )
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text and value == value:
        sheet.write_string(row, column, text)


def write_xlsx(source: Source) -> None:
    fields, batches = receive_results(source)
    if len(fields) > MOST_COLUMNS:
        raise FormatError(f"a sheet holds at most {MOST_COLUMNS} columns, not {len(fields)}")
    # Its other modes keep temporary files, which Ctrl-C would leave behind.
    book = xlsxwriter.Workbook(packed := io.BytesIO(), {"in_memory": True})
    sheet, first = book.add_worksheet("nearpair"), 1
    sheet.freeze_panes(1, 0)
    for column, field in enumerate(fields):
        _write_cell(sheet, 0, column, field.name)
    for batch in batches:
        for column, (field, values) in enumerate(zip(fields, batch, strict=True)):
            if field.type in ("f2", "f4"):  # A double would add digits.
                values = values.astype(str).astype(float)
            for row, value in enumerate(values.tolist() if field.type else values, first):
                _write_cell(sheet, row, column, value)
        first += len(batch[0])
    book.close()
    with open(source.options["path"], "wb") as file:
        file.write(packed.getbuffer())
