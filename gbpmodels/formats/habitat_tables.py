"""Habitats from a table: one row per species and patch, or a presence matrix."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from gbpmodels.errors import listing, notices, quote
from gbpmodels.formats.cells import id_mapping, number_column, own_values, text_of
from gbpmodels.formats.headers import HABITAT_HEADERS
from gbpmodels.formats.table import Cell, Columns, HeaderTest, Table, TableOptions, header_key
from gbpmodels.records import Record

WANTED = "species and patch, or a presence matrix"

_PRESENT = {"1", "1.0", "1,0", "1.00", "1,00", "x", "y", "yes", "true", "present", "ja", "wahr"}
_ABSENT = {
    "",
    "0",
    "0.0",
    "0,0",
    "0.00",
    "0,00",
    "-",
    "n",
    "no",
    "false",
    "absent",
    "nein",
    "falsch",
}
_PRESENCE_HEADERS = ("present", "presence", "occurs", "occurrence")


@dataclass
class Listed:
    """A habitat as its table has it: each patch's cell, and where that stands."""

    place: str
    patches: dict[Cell, str] = field(default_factory=dict)
    record: Record = field(default_factory=dict)


def habitat_header_test(options: TableOptions, patches: Collection[str]) -> HeaderTest:
    columns = Columns(HABITAT_HEADERS, options)

    def is_header(header: Sequence[str]) -> bool:
        filled = [k for k, cell in enumerate(header) if cell]
        if columns.present("species", "patch")(header):
            return True
        if len(filled) < 2 and not (filled and filled[0] == 1):
            return False
        corner = header[filled[0] : filled[0] + 1]
        names_rows = columns.matches("patch", corner) or header_key(corner[0]) == "id"
        return bool(names_rows) or not header[0] or _lists_patches(header, patches)

    return is_header


def _lists_patches(header: Sequence[str], patches: Collection[str]) -> bool:
    named = [str(patch) for patch in id_mapping(header[1:]).values()]
    return 2 * sum(patch in patches for patch in named) > len(named) and header[0] not in patches


def read_habitats(
    table: Table, options: TableOptions, patches: Collection[str], faults: list[str]
) -> dict[str, Listed]:
    """`patches` are the known ids as text, which tell which way round a matrix is."""
    columns = Columns(HABITAT_HEADERS, options)
    if columns.present("species", "patch")(table.header):
        return _from_rows(table, table.locate(columns), options, faults)
    return _from_matrix(table, columns, patches, faults)


def _from_rows(
    table: Table, found: dict[str, int], options: TableOptions, faults: list[str]
) -> dict[str, Listed]:
    values = {
        name: own_values(table.cells(k))
        for k, name in enumerate(table.header)
        if k not in found.values() and name
    }
    if "weight" in found:
        values["weight"] = number_column(table, found["weight"], options.decimal, faults)
    presence = next(
        (k for k, h in enumerate(table.header) if header_key(h) in _PRESENCE_HEADERS), None
    )
    if presence is not None:
        del values[table.header[presence]]
    habitats: dict[str, Listed] = {}
    varying = set()
    for k, row in enumerate(table.rows):
        name, patch = text_of(row[found["species"]]), row[found["patch"]]
        if name == "" or patch == "":
            faults.append(
                f"{table.at(k)}: the {'patch' if name else 'species'} is blank; fill it in"
            )
        elif presence is None or _is_present(row[presence], table.at(k), faults):
            habitat = habitats.setdefault(name, Listed(table.at(k)))
            habitat.patches.setdefault(patch, table.at(k))
            for key, column in values.items():
                if (
                    column[k] not in ("", None)
                    and habitat.record.setdefault(key, column[k]) != column[k]
                ):
                    varying.add(key)
                    if key == "weight":
                        faults.append(f"{table.at(k)}: {name} has a second weight; keep one")
    for key in sorted(varying - {"weight"}):
        notices.warning(
            f"{table.place}: column {quote(key)} varies within a species, and is left out"
        )
        for habitat in habitats.values():
            habitat.record.pop(key, None)
    _notice_look_alikes(habitats, table.place)
    return habitats


def _from_matrix(
    table: Table, columns: Columns, patches: Collection[str], faults: list[str]
) -> dict[str, Listed]:
    header = table.header
    first = next(
        k for k, name in enumerate(header) if name or any(row[k] != "" for row in table.rows)
    )
    corner = header[first : first + 1]
    species_in_rows = bool(columns.matches("species", corner)) or (
        not columns.matches("patch", corner) and _lists_patches(header[first:], patches)
    )
    weights = columns.matches("weight", header) if species_in_rows else []
    marked = [k for k in range(first + 1, len(header)) if k not in weights]
    faults += [
        f"{table.place}: column {quote(header[k])} is repeated; keep one"
        for k in marked
        if header[k] and header.index(header[k]) != k
    ][:3]
    habitats = {} if species_in_rows else {text_of(header[k]): Listed(table.place) for k in marked}
    for r, row in enumerate(table.rows):
        if row[first] == "":
            faults.append(f"{table.at(r)}: the first cell is blank; name the row")
        elif species_in_rows:
            habitats.setdefault(text_of(row[first]), Listed(table.at(r)))
        for k in marked:
            if _is_present(row[k], f"{table.at(r)}, column {quote(header[k])}", faults):
                name, patch = (
                    (row[first], header[k]) if species_in_rows else (header[k], row[first])
                )
                habitats.setdefault(text_of(name), Listed(table.at(r))).patches.setdefault(
                    patch, table.at(r)
                )
    for k in weights:
        numbers = number_column(table, k, columns.options.decimal, faults)
        for row, weight in zip(table.rows, numbers, strict=True):
            if weight is not None and row[first] != "":
                habitats[text_of(row[first])].record["weight"] = weight
    if absent := [name for name, habitat in habitats.items() if name and not habitat.patches]:
        notices.warning(f"{table.place}: skipped, as on no patch: {listing(absent)}")
    return {name: habitat for name, habitat in habitats.items() if habitat.patches}


def _is_present(cell: Cell, place: str, faults: list[str]) -> bool:
    mark = text_of(cell).casefold()
    if mark not in _PRESENT and mark not in _ABSENT:
        faults.append(
            f"{place}: {quote(cell)} is not a presence mark; use 1 or x, and 0 or a blank"
        )
    return mark in _PRESENT


def _notice_look_alikes(names: Collection[str], place: str) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (twin := first.setdefault(" ".join(name.casefold().split()), name)) != name:
            notices.warning(f"{place}: {quote(twin)} and {quote(name)} are taken as two species")
