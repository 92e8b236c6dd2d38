"""CSV and its relatives, as spreadsheets and people write them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from gbpmodels.formats.json_text import to_line
from gbpmodels.formats.reading import MOST_BYTES, StrPath, read_text, suffix_of
from gbpmodels.formats.table import HeaderTest, Line, Table, assemble, find_header, no_header
from gbpmodels.formats.writing import write_text
from gbpmodels.support.errors import InputError

DELIMITED_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")

# A spreadsheet would run such a cell as a formula. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
PADDING = " \t\r\n\xa0\u200b\u202f\u3000\ufeff"


def read_delimited(
    path: StrPath, is_header: HeaderTest, wanted: str, encoding: str | None
) -> Table:
    """The delimiter is the one under which a header shows."""
    text = read_text(path, encoding)
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
    head = text[: 2**22]
    found = []
    for delimiter in ",;\t|":
        with suppress(InputError):
            if header := find_header(_lines(head, delimiter, path, strict=False), is_header):
                found.append((-len(header[1]), header, delimiter))
    if not found:
        likeliest = max(",;\t|", key=head[:2000].count)
        raise no_header(str(path), wanted, _lines(head, likeliest, path, strict=False))
    _, header, delimiter = min(found, key=lambda candidate: candidate[0])
    return assemble(str(path), header, _lines(text, delimiter, path, strict=True), delimiter)


def _lines(text: str, delimiter: str, path: StrPath, strict: bool) -> Iterator[Line]:
    # GBIF never quotes, so a quotation mark in its files is part of a value.
    unquoted = delimiter == "\t" and "gbifID\t" in text[:2000] and not text.startswith('"')
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=strict,
        quoting=csv.QUOTE_NONE if unquoted else csv.QUOTE_MINIMAL,
    )
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            trimmed = [cell.strip(PADDING) for cell in cells]
            yield number, [_unguarded(cell) if cell[:1] == "'" else cell for cell in trimmed]
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number + 1}: a quotation mark is stray or never closed, or the file "
            f"is truncated ({error})"
        ) from error


def _unguarded(cell: str) -> str:
    return cell[1:] if _FORMULA.match(cell) else cell


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else to_line(value)


def header_of(records: Iterable[Mapping[str, Any]], first: Sequence[str] = ()) -> list[str]:
    return list(dict.fromkeys([*first, *(key for record in records for key in record)]))


def write_csv(
    path: StrPath, records: Sequence[Mapping[str, Any]], first: Sequence[str] = ()
) -> None:
    """The columns in `first` lead, and are there even if no record has them."""
    header = header_of(records, first)
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter="\t" if suffix_of(path) == ".tsv" else ",")
    writer.writerow(map(_guarded, header))
    writer.writerows([_guarded(record.get(key)) for key in header] for record in records)
    text = buffer.getvalue()
    # Without the byte-order mark, Excel garbles every accent.
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def _guarded(value: Any) -> str:
    if type(value) is int:
        return str(value)
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else cell_text(value)
