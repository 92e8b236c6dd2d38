"""Plan files: the crossings to build, as JSON or as a table."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import compress
from types import MappingProxyType
from typing import Any, NamedTuple

from gbpmodels.formats.columns.cells import number_column, text_of
from gbpmodels.formats.columns.crossing_columns import BUILT, BUILT_AT_A_STEP
from gbpmodels.formats.columns.headers import CROSSING_HEADERS
from gbpmodels.formats.columns.marks import is_mark, is_marked, status_of
from gbpmodels.formats.columns.unused_columns import notice_unused
from gbpmodels.formats.instance.instance_tables import flat
from gbpmodels.formats.plan.plan_rows import PLACE, Matcher
from gbpmodels.formats.tables.any_table import TABLE_SUFFIXES, read_table
from gbpmodels.formats.tables.cell import header_key
from gbpmodels.formats.tables.column import Column
from gbpmodels.formats.tables.delimited import cell_text, header_of
from gbpmodels.formats.tables.finding import Columns, TableOptions
from gbpmodels.formats.tables.layout import NoHeaderError
from gbpmodels.formats.tables.table import Table
from gbpmodels.formats.text.json_text import check_version, parse_json
from gbpmodels.formats.text.reading import StrPath, read_text, suffix_of
from gbpmodels.landscape.checked_plan import CheckedPlan, plan_of
from gbpmodels.landscape.instance import Instance, require_instance
from gbpmodels.landscape.parts import Crossing
from gbpmodels.landscape.records import Record
from gbpmodels.landscape.verification import forbidden_faults
from gbpmodels.problem.result import PLAN_VERSION
from gbpmodels.support.errors import InputError, listing, muted, notices, quote, raise_faults
from gbpmodels.support.exact import Number, amount_fault, to_fraction, to_number
from gbpmodels.support.keywords import naming_keywords

_ONE_STEP = "For one step of a curve, write it as .xlsx, which has a column for each"


class StoredPlan(NamedTuple):
    """`faults` name the listed crossings that the instance does not have."""

    crossings: list[Crossing]
    stated_cost: Number | None
    faults: list[str]
    formulation: str | None
    objective: str | None = None
    budget: Number | None = None
    weight: Number | None = None
    options: Mapping[str, Any] = MappingProxyType({})

    def misstates(self, cost: Number) -> bool:
        """Whether its file gives another cost, to the digits that were read of it."""
        return self.stated_cost is not None and float(self.stated_cost) != float(cost)


@naming_keywords
def load_plan(
    instance: Instance, path: StrPath, *, decimal: str | None = None, encoding: str | None = None
) -> CheckedPlan:
    """Read a plan file, and work out what it achieves. `verify` says whether that is enough.

    Args:
        instance: The landscape that the plan is for.
        path: A .json, .csv or .xlsx file, from `save_plan` or from anyone.
        decimal, encoding: As in `load`.
    """
    require_instance(instance)
    stored = read_plan(path, instance, TableOptions({}, decimal, encoding))
    faults = (*stored.faults, *forbidden_faults(stored.crossings))
    raise_faults([f"{path}: {fault}" for fault in faults])
    plan = plan_of(instance, (c for c in stored.crossings if c.status == "candidate"))
    if stored.misstates(plan.cost):
        notices.warning(f"{path}: it states a cost of {stored.stated_cost}, but costs {plan.cost}")
    return plan


def read_plan(path: StrPath, instance: Instance, options: TableOptions) -> StoredPlan:
    from_table = suffix_of(path) in TABLE_SUFFIXES
    document: dict[str, Any] = (
        {"crossings": _table_records(path, options)} if from_table else _document(path)
    )
    records, method = document["crossings"], document.get("formulation")
    records = _built(records, instance, str(path))
    crossings, faults = Matcher(instance, from_table).crossings_of(records)
    method, objective = (
        name if isinstance(name, str) else None for name in (method, document.get("objective"))
    )
    budget, weight = (
        None if amount_fault(n) else n for n in map(document.get, ("budget", "weight"))
    )
    stored = StoredPlan(crossings, document.get("cost"), faults, method, objective, budget, weight)
    own = document.get("options")
    return stored._replace(options=own) if isinstance(own, dict) else stored


def plan_table(path: StrPath) -> Table:
    """The crossings of a plan in JSON, as they would be in a table."""
    records = list(map(flat, _document(path)["crossings"]))
    columns = {
        key: [cell_text(record.get(key)) for record in records] for key in header_of(records)
    }
    return Table.of(str(path), columns, range(1, len(records) + 1), "crossing")


def is_empty_plan(path: StrPath) -> bool:
    """Whether the file is a plan that builds nothing, and so has no columns that would tell."""
    with suppress(InputError), muted(notices.name):
        if suffix_of(path) == ".json":
            return not _document(path)["crossings"]
        if suffix_of(path) in (".csv", ".xlsx"):
            is_header = Columns(CROSSING_HEADERS, TableOptions()).present("source", "target")
            return not read_table(path, is_header, "", None, "crossings").size
    return False


def _built(records: list[Record], instance: Instance, place: str) -> list[Record]:
    """A plan may list all crossings, with a column that says which to build.

    A column that the instance has too is the user's own, and says nothing of this plan.
    """
    own = {key for crossing in instance.crossings for key in crossing.attributes}
    ours = (*own, *CROSSING_HEADERS, "geometry", "essential", "proved", PLACE)

    def at(k: int) -> str:
        return str(records[k].get(PLACE, f"{place}, crossings[{k}]"))

    columns = [
        Column(key, [cell_text(record.get(key)) for record in records], at)
        for key in header_of(records)
        if key not in ours
    ]
    deciding = [c for c in columns if BUILT.fullmatch(header_key(c.header))]
    if len(deciding) > 1:
        twins = listing(quote(column.header) for column in deciding)
        raise InputError(f"{place}: the columns {twins} could each say what is built; keep one")
    if deciding:
        return list(compress(records, deciding[0].read(is_marked, bool)))
    if len(steps := [c.header for c in columns if BUILT_AT_A_STEP.fullmatch(c.header)]) > 1:
        raise InputError(
            f"{place}: this is a curve; to choose a step, rename its column, such as "
            f'{quote(steps[0])}, to "built"'
        )
    marks = {column.header: column.cells for column in columns if all(map(is_mark, column.values))}
    notice_unused(
        Table.of(place, marks, range(len(records)), "row"),
        lambda _: 'if it says what to build, call it "built"',
    )
    return records


def _document(path: StrPath) -> dict[str, Any]:
    if suffix_of(path) in (".gpkg", ".html", ".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plan is read from .json, .csv or .xlsx")
    text = read_text(path)
    document = parse_json(text, str(path))
    if isinstance(document, dict) and "steps" in document and "crossings" not in document:
        raise InputError(f"{path}: this is a curve, and not a plan. {_ONE_STEP}")
    if not isinstance(document, dict) or not isinstance(document.get("crossings"), list):
        raise InputError(f'{path}: not a plan; expected an object with a list "crossings"')
    check_version(document, PLAN_VERSION, str(path))
    raise_faults([f"{path}, {fault}" for fault in _record_faults(document["crossings"])])
    cost = document.get("cost")
    if cost is not None and (why := amount_fault(cost)):
        raise InputError(f"{path}: cost {quote(cost)} {why}")
    if isinstance(document.get("budget"), float):
        # A budget may be a sum of costs, and its nearest float may be too little for the plan.
        budget = parse_json(text, str(path), Decimal)["budget"]
        document["budget"] = None if amount_fault(budget) else to_number(to_fraction(budget))
    return document


def _record_faults(records: Sequence[Any]) -> Iterator[str]:
    for k, record in enumerate(records):
        ends = [record.get("source"), record.get("target")] if isinstance(record, dict) else [None]
        if not all(isinstance(end, str | int) for end in ends):
            yield f'crossings[{k}]: expected a "source" and a "target", not {quote(record)}'


def _table_records(path: StrPath, options: TableOptions) -> list[Record]:
    # A plan has our own headers, whatever the instance's table calls its columns.
    columns = Columns(CROSSING_HEADERS, TableOptions())

    def table_with(*names: str) -> Table:
        wanted = "source and target, or id"
        return read_table(path, columns.present(*names), wanted, options.encoding, "crossings")

    # One after the other, as a workbook may also have a sheet of patches with their ids.
    try:
        table = table_with("source", "target")
    except NoHeaderError:
        try:
            table = table_with("id")
        except NoHeaderError:
            raise InputError(
                f"{path}: a plan has the columns source and target, or id; rename yours. "
                f"{_ONE_STEP}"
            ) from None
    found = columns.locate(table)
    others = {
        "structure" if header_key(column.header) == "structure" else column.header: column
        for column in table.columns
        if column not in found.values()
    }
    ours = {name: column for name, column in found.items() if name != "cost"}
    records: list[Record] = [
        {header: column.cells[r] for header, column in others.items()}
        | ({"serves": ""} if "serves" in found else {})
        | {name: text_of(c.cells[r]) for name, c in ours.items() if c.cells[r] != ""}
        | {PLACE: table.at(r)}
        for r in range(table.size)
    ]
    for record in records:
        record["status"] = status_of(record.get("status", "")) or record["status"]
    faults = [
        f"{table.at(k)}: the source or the target is blank, and there is no id"
        for k, record in enumerate(records)
        if "id" not in record and ("source" not in record or "target" not in record)
    ]
    if "cost" in found:
        costs = number_column(found["cost"], options.decimal, faults)
        for record, cost in zip(records, costs, strict=True):
            record.update({} if cost is None else {"cost": cost})
    raise_faults(faults)
    return records
