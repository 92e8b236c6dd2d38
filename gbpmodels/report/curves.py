"""A curve of plans as a file: its document, its table, or its plot."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from gbpmodels.formats.delimited import write_csv
from gbpmodels.formats.json_text import to_json
from gbpmodels.formats.reading import suffix_of
from gbpmodels.formats.writing import write_text
from gbpmodels.landscape.records import Record
from gbpmodels.landscape.shares import WithShares, mean_shares
from gbpmodels.report.plan_files import PICTURE_SUFFIXES

CURVE_SUFFIXES = (".json", ".csv", ".xlsx", *PICTURE_SUFFIXES)
# A spreadsheet has only so many columns.
MOST_SPECIES_COLUMNS = 500


class CurveView(NamedTuple):
    title: str
    sheet: str
    document: Mapping[str, Any]
    table: Sequence[Record]
    plot: Callable[[Path], None]


def share_columns(plan: WithShares) -> Record:
    """The mean share of the species before and after, and then each one's after."""
    if not (species := plan.species):
        return {}
    means = dict(zip(("mean_share_before", "mean_share_after"), mean_shares(species), strict=True))
    return means | {f"share of {s.name}": s.share_after for s in species[:MOST_SPECIES_COLUMNS]}


def write_curve(view: CurveView, path: Path) -> None:
    if suffix_of(path) == ".json":
        write_text(path, to_json(view.document))
    elif suffix_of(path) == ".csv":
        write_csv(path, view.table)
    elif suffix_of(path) == ".xlsx":
        from gbpmodels.formats.workbook import write_sheets

        write_sheets(path, {view.sheet: (view.table, ())})
    else:
        view.plot(path)
