"""The rows of a CSV file or a spreadsheet, as cells."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files import archive
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.text import read_start, read_text

Cell = str | float | date | time | timedelta
Row = tuple[int, list[Cell]]
"""A line number and the cells on that line. An empty cell is ''."""

_STARTS_AS_DATA = re.compile(r"""[\s"',;|]*[-+−]?[.,]?\d""")
_ENDS_AS_DATA = re.compile(r"""\d[\s"',;|]{0,50}$""")
_DELIMITERS = ("\t", ";", "|", ",")


@dataclass(frozen=True)
class Table:
    """`delimiter` is empty for a spreadsheet, and a space where any white space divides cells."""

    rows: list[Row]
    delimiter: str = ""


def read_table(path: Path, sheet: str | None) -> Table:
    """The rows that are neither empty nor comments."""
    if archive.is_zip(path):
        return Table(_spreadsheet(path, sheet))
    if read_start(path, 4) == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is an old or locked Excel file. Save it as .xlsx or CSV.")
    text = read_text(path, limits.MAX_SERIES_BYTES)
    _check_rows(path.name, text.count("\n"))
    declared = re.match(r'"?sep=(.)', text)
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text)
    try:
        return Table(_filled(path.name, _split(text, delimiter)), delimiter)
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table ({error}). Check its quotes.") from None


def _delimiter(text: str) -> str:
    """Judged by the rows of data, since a title or a heading may hold any of them."""
    head = list(islice(filter(str.strip, io.StringIO(text[:1_000_000])), 500))
    data = list(filter(_STARTS_AS_DATA.match, head)) or list(filter(_ENDS_AS_DATA.search, head))
    lines = [re.sub(r'"[^"]*"', "0", line).strip() for line in data]
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in lines) > len(lines):
            spaced = all(re.fullmatch(r"[-\d,]*\d( +[-\d,]*\d)+", line) for line in lines)
            return " " if delimiter == "," and spaced else delimiter
    return " "


def _split(text: str, delimiter: str) -> Iterator[tuple[int, Sequence[Any]]]:
    if delimiter == " ":
        for line, content in enumerate(text.split("\n"), 1):
            # A unit in brackets stays with the word before it.
            cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]{0,40}[)\]])?', content)
            yield line, [cell.strip('"') for cell in cells]
    else:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        yield from ((reader.line_num, cells) for cells in reader)


def _filled(name: str, rows: Iterable[tuple[int, Sequence[Any]]]) -> list[Row]:
    found, size = [], 0
    for line, given in rows:
        _check_rows(name, line)
        cells = [_cell(value) for value in given]
        while cells and cells[-1] == "":
            cells.pop()
        size += len(given)
        if len(cells) > limits.MAX_COLUMNS or size > 30 * limits.MAX_ROWS:
            raise InputError(f"{name} has too many columns. Keep only those that are needed.")
        if cells:
            found.append((line, cells))
    return found


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return str(value)
    return (
        ""
        if value is None
        else value.strip().strip("\ufeff\u200b")
        if isinstance(value, str)
        else value
    )


def _check_rows(name: str, count: int) -> None:
    if count > 1.05 * limits.MAX_ROWS:  # Excel may pad a table to its 1,048,576 rows
        raise InputError(
            f"{name} has over {limits.MAX_ROWS:,} rows, which is the limit. Keep the flood alone."
        )


def _spreadsheet(path: Path, wanted: str | None) -> list[Row]:
    import openpyxl

    with archive.opened(path, 3 * limits.MAX_SERIES_BYTES):
        pass  # its size is within bounds
    try:
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            names = [sheet.title for sheet in book.worksheets]
            chosen = [name for name in names if wanted is None or name.lower() == wanted.lower()]
            if len(chosen) > 1:
                chosen = [name for name in chosen if _has_numbers(book[name])]
            if len(chosen) != 1:
                cause = f"has no sheet {wanted!r}" if wanted else f"has {len(names)} sheets"
                raise Ambiguity(f"{path.name} {cause}.", "sheet", chosen or names)
            return _filled(path.name, enumerate(_values(book[chosen[0]]), 1))
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{path.name} is not a readable .xlsx file. Save it again as .xlsx or CSV."
        ) from None


def _values(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some programs state a wrong size, and rows beyond it would be lost
    return iter(sheet.iter_rows(values_only=True))


def _has_numbers(sheet: Any) -> bool:
    rows = islice(_values(sheet), 200)
    counts = Counter(sum(bool(_STARTS_AS_DATA.match(str(c))) for c in row) > 1 for row in rows)
    return counts[True] > 1
