"""A table from a text file or from a workbook, whichever the path names."""

from collections.abc import Mapping, Sequence

from gbpmodels.formats.delimited import DELIMITED_SUFFIXES, read_delimited
from gbpmodels.formats.reading import StrPath, suffix_of
from gbpmodels.formats.table import (
    HeaderTest,
    Line,
    Table,
    assemble,
    find_header,
    header_key,
    no_header,
)
from gbpmodels.support.errors import InputError, listing, quote

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (*DELIMITED_SUFFIXES, *WORKBOOK_SUFFIXES)

Sheets = Mapping[str, Sequence[Line]]


def read_table(
    path: StrPath, is_header: HeaderTest, wanted: str, encoding: str | None, sheet: str
) -> Table:
    if suffix_of(path) not in WORKBOOK_SUFFIXES:
        return read_delimited(path, is_header, wanted, encoding)
    from gbpmodels.formats.workbook import read_sheets

    return table_in(read_sheets(path), path, is_header, wanted, sheet)


def table_in(sheets: Sheets, path: StrPath, is_header: HeaderTest, wanted: str, name: str) -> Table:
    """The sheet called `name`, or else the only one that has such a header."""
    named = {title: lines for title, lines in sheets.items() if header_key(title) == name}
    headers = {
        title: header
        for title, lines in (named or sheets).items()
        if (header := find_header(lines, is_header))
    }
    if len(headers) > 1:
        titles = listing(map(quote, headers))
        raise InputError(f"{path}: the sheets {titles} could each be the {name}; call one {name}")
    if not headers:
        title, lines = next(iter((named or sheets).items()), ("", []))
        place = sheet_place(path, title) if len(named or sheets) == 1 else f"{path}, any sheet"
        raise no_header(place, wanted, lines)
    ((title, header),) = headers.items()
    return assemble(sheet_place(path, title), header, iter(sheets[title]), None)


def sheet_place(path: StrPath, title: str) -> str:
    return f"{path}, sheet {quote(title)}"
