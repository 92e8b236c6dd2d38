"""`save_plan`: write what a function returned, as `-o` does for its command."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gbpmodels.formats.reading import StrPath
from gbpmodels.landscape.instance import Instance, changed
from gbpmodels.planning.alternatives import Alternative, Alternatives
from gbpmodels.planning.budget import BudgetPlan
from gbpmodels.planning.importance import Importance
from gbpmodels.problem.result import Result
from gbpmodels.report.any_result import plan_in, view_of
from gbpmodels.report.budget_curve import budget_curve_view
from gbpmodels.report.curves import write_curve
from gbpmodels.report.plan_files import check_plan_outputs, write_plan
from gbpmodels.report.target_curve import target_curve_view
from gbpmodels.support.errors import InputError, quote
from gbpmodels.support.exact import Number

Single = Result | BudgetPlan | Importance | Alternatives | Alternative
Curve = Sequence[BudgetPlan] | Mapping[Number, Result]


def save_plan(instance: Instance, result: Single | Curve, path: StrPath) -> None:
    """Write a plan, a ranking or a curve, as `-o` does.

    Args:
        instance: The landscape that was solved.
        result: What `solve`, `solve_model`, `budget`, `importance` or `alternatives` gave, one of
            the alternatives, or the curve from `budget_curve` or `target_curve`.
        path: Ends in .json, .csv, .xlsx, .gpkg, .geojson, .html, .png, .svg or .pdf.
    """
    file = Path(path)
    check_plan_outputs([file], (), instance)
    if isinstance(result, Result) and result.cost is not None and result.plan_on is None:
        # A result that was made by hand does not know its instance.
        result = replace(result).on(instance, result.crossings)
    if isinstance(result, Single):
        write_plan(view_of(_as_solved(instance, [result], file), result), file)
    elif isinstance(result, Mapping) and all(isinstance(r, Result) for r in result.values()):
        instance = _as_solved(instance, list(result.values()), file)
        write_curve(target_curve_view(instance, instance.name or "Plan", result), file)
    elif isinstance(result, Sequence) and all(isinstance(r, BudgetPlan) for r in result):
        instance = _as_solved(instance, result, file)
        write_curve(budget_curve_view(instance, instance.name or "Plan", result), file)
    else:
        raise InputError(f"{path}: {quote(result)} is no plan; save an instance with `save`")


def _as_solved(instance: Instance, answers: Sequence[Single], file: Path) -> Instance:
    """With the habitats of the call, which may have set a target or left species out."""
    solved = next(filter(None, (plan_in(answer).plan_on for answer in answers)), None)
    if solved is None:
        statuses = [getattr(plan_in(answer), "status", None) for answer in answers]
        because = f"the result is {statuses[0]}, so " if any(statuses) else ""
        raise InputError(f"{file}: {because}there is no plan to write")
    return changed(instance, habitats=solved[0].habitats)
