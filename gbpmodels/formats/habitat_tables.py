"""Habitats from a table: one row per species and patch, or a presence matrix."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gbpmodels.formats.cells import (
    id_mapping,
    name_faults,
    number_column,
    own_values,
    share_column,
    text_of,
)
from gbpmodels.formats.headers import HABITAT_HEADERS
from gbpmodels.formats.table import (
    Cell,
    Columns,
    HeaderTest,
    Table,
    TableOptions,
    header_key,
    notice_later_columns,
)
from gbpmodels.landscape.records import LATER_KEYS, OWN, Record
from gbpmodels.support.errors import listing, notices, quote
from gbpmodels.support.exact import Number

WANTED = "species and patch, or a presence matrix"

_PRESENT = {"1", "x", "y", "yes", "true", "present", "ja", "wahr"}
_ABSENT = {"", "0", "-", "n", "no", "false", "absent", "nein", "falsch"}
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments")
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
        names_rows = columns.matches("patch", header) or header_key(corner[0]) == "id"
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
    if not table.rows:
        notices.warning(f"{table.place} lists no species, so there is nothing to connect")
    if columns.present("species", "patch")(table.header):
        return _from_rows(table, table.locate(columns), options, faults)
    return _from_matrix(table, columns, patches, faults)


def _from_rows(
    table: Table, found: dict[str, int], options: TableOptions, faults: list[str]
) -> dict[str, Listed]:
    faults += name_faults(table, found["species"]) + name_faults(table, found["patch"])
    presence = [k for k, name in enumerate(table.header) if header_key(name) in _PRESENCE_HEADERS]
    habitats: dict[str, Listed] = {}
    rows_of: dict[str, list[int]] = defaultdict(list)
    for k, row in enumerate(table.rows):
        if all(_is_present(row[column], table.at(k), faults) for column in presence):
            name = text_of(row[found["species"]])
            habitats.setdefault(name, Listed(table.at(k))).patches.setdefault(
                row[found["patch"]], table.at(k)
            )
            rows_of[name].append(k)
    columns: dict[str, Sequence[Any]] = {
        name + OWN * (name in LATER_KEYS["habitats"]): own_values(table.cells(k))
        for k, name in enumerate(table.header)
        if name and k not in (*found.values(), *presence)
    }
    if "weight" in found:
        columns["weight"] = number_column(table, found["weight"], options.decimal, faults)
    if "target_share" in found:
        columns["target_share"] = share_column(
            table, found["target_share"], options.decimal, faults
        )
    if "amount" in found:
        amounts = number_column(table, found["amount"], options.decimal, faults)
        for name, rows in rows_of.items():
            _add_amounts(habitats[name], table, found, {k: amounts[k] for k in rows}, faults)
    notice_later_columns(table, found)
    for key, column in columns.items():
        stated = {name: {column[k] for k in rows} - {"", None} for name, rows in rows_of.items()}
        varying = [name for name, values in stated.items() if len(values) > 1]
        if key in ("weight", "target_share"):
            faults += [
                f"{habitats[name].place}: {name} has several {key}s; keep one" for name in varying
            ]
        elif varying:
            notices.warning(
                f"{table.place}: column {quote(key)} varies within a species, and is left out"
            )
        for name, values in stated.items() if not varying else ():
            habitats[name].record.update((key, value) for value in values)
    _notice_look_alikes(habitats, table.place)
    return habitats


def _add_amounts(
    habitat: Listed,
    table: Table,
    found: Mapping[str, int],
    by_row: Mapping[int, Number | None],
    faults: list[str],
) -> None:
    """A species has an amount on every one of its rows, or on none."""
    blank = [k for k in by_row if table.rows[k][found["amount"]] == ""]
    if len(blank) == len(by_row):
        return
    faults += [f"{table.at(k)}: the amount is blank; give one, or 0" for k in blank]
    amounts: dict[Cell, Number | None] = {}
    for k, amount in by_row.items():
        if (patch := table.rows[k][found["patch"]]) in amounts:
            faults.append(f"{table.at(k)}: patch {quote(patch)} has a second amount; add them up")
        amounts[patch] = amount
    habitat.record["amounts"] = list(amounts.values())


def _from_matrix(
    table: Table, columns: Columns, patches: Collection[str], faults: list[str]
) -> dict[str, Listed]:
    header = table.header
    used = [k for k, name in enumerate(header) if name or any(row[k] != "" for row in table.rows)]
    by_patch, by_species = columns.matches("patch", header), columns.matches("species", header)
    label = (by_patch or by_species or used)[0]
    species_in_rows = not by_patch and bool(by_species or _lists_patches(header[label:], patches))
    for k in columns.matches("amount", header):
        faults.append(
            f"{table.place}: a presence matrix holds no amounts, so {quote(header[k])} cannot be "
            "read; give one row for each species and patch"
        )
    per_species = ("weight", "target_share") if species_in_rows else ()
    figures = {name: k for name in per_species for k in columns.matches(name, header)}
    notice_later_columns(table, figures)
    marked = [
        k
        for k in used
        if k not in (label, *figures.values()) and header_key(header[k]) not in _REMARKS
    ]
    faults += name_faults(table, label)
    for name, count in Counter(header[k] for k in marked).items():
        if not name or count > 1:
            problem = f"column {quote(name)} is repeated" if name else "a column has no header"
            faults.append(f"{table.place}: {problem}; give each its own name")
    names = table.cells(label) if species_in_rows else [header[k] for k in marked]
    habitats = {text_of(name): Listed(table.place) for name in names}
    for r, row in enumerate(table.rows):
        for k in marked:
            if row[k] not in ("", "0", 0) and _is_present(
                row[k], f"{table.at(r)}, column {quote(header[k])}", faults
            ):
                species, patch = (
                    (row[label], header[k]) if species_in_rows else (header[k], row[label])
                )
                habitats[text_of(species)].patches.setdefault(patch, table.at(r))
    for key, k in figures.items():
        read = number_column if key == "weight" else share_column
        for species, value in zip(
            names, read(table, k, columns.options.decimal, faults), strict=True
        ):
            habitats[text_of(species)].record.update({} if value is None else {key: value})
    if absent := [name for name, habitat in habitats.items() if not habitat.patches]:
        notices.warning(f"{table.place}: skipped, as on no patch: {listing(absent)}")
    return {name: habitat for name, habitat in habitats.items() if habitat.patches}


def _is_present(cell: Cell, place: str, faults: list[str]) -> bool:
    mark = re.sub(r"^([01])([.,]0*)?(e\+0+)?$", r"\1", text_of(cell).casefold())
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
