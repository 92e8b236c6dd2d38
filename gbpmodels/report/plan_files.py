"""Write a plan to a file of whichever kind its name says."""

from pathlib import Path

from gbpmodels.formats.delimited import write_csv
from gbpmodels.formats.json_text import to_json
from gbpmodels.formats.reading import suffix_of
from gbpmodels.formats.writing import write_text
from gbpmodels.report.plan_view import PlanView

PLAN_SUFFIXES = (".json", ".csv", ".xlsx")
_LEADING = ("source", "target", "cost")


def write_plan(view: PlanView, path: Path) -> None:
    suffix = suffix_of(path)
    if suffix == ".json":
        write_text(path, to_json(view.document))
    elif suffix == ".csv":
        write_csv(path, view.table(), _LEADING)
    elif suffix == ".xlsx":
        from gbpmodels.formats.workbook import write_sheets

        summary = [{"item": name, "value": value} for name, value in view.facts]
        write_sheets(path, {"crossings": (view.table(), _LEADING), "summary": (summary, ())})
