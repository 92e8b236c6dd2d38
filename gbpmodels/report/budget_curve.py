"""A budget curve as a file: its table, or a plot of weight against cost."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gbpmodels.formats.delimited import write_csv
from gbpmodels.formats.json_text import to_json
from gbpmodels.formats.reading import suffix_of
from gbpmodels.formats.writing import write_text
from gbpmodels.planning.budget import BudgetPlan
from gbpmodels.problem.result import PLAN_VERSION
from gbpmodels.report.plan_files import PICTURE_SUFFIXES
from gbpmodels.report.style import COLOURS
from gbpmodels.report.words import printable
from gbpmodels.support.errors import listing

CURVE_SUFFIXES = (".json", ".csv", ".xlsx", *PICTURE_SUFFIXES)
MOST_STEPS_NAMED = 30


def curve_records(plans: Sequence[BudgetPlan]) -> list[dict[str, Any]]:
    """More money can buy a different set of species, so a step may also drop some."""
    records = []
    before: Sequence[str] = ()
    for plan in plans:
        keys = ("budget", "cost", "weight", "status", "weight_bound", "cost_bound")
        adds = [name for name in plan.connected if name not in before]
        drops = [name for name in before if name not in plan.connected]
        records.append({key: getattr(plan, key) for key in keys} | {"adds": adds, "drops": drops})
        before = plan.connected
    return records


def curve_document(plans: Sequence[BudgetPlan]) -> dict[str, object]:
    steps = [
        plan.to_dict() | record for plan, record in zip(plans, curve_records(plans), strict=True)
    ]
    return {"version": PLAN_VERSION, "steps": steps}


def write_curve(title: str, plans: Sequence[BudgetPlan], path: Path) -> None:
    records = [
        r | {key: "; ".join(r[key]) for key in ("adds", "drops")} for r in curve_records(plans)
    ]
    if suffix_of(path) == ".json":
        write_text(path, to_json(curve_document(plans)))
    elif suffix_of(path) == ".csv":
        write_csv(path, records)
    elif suffix_of(path) == ".xlsx":
        from gbpmodels.formats.workbook import write_sheets

        write_sheets(path, {"budgets": (records, ())})
    else:
        _plot(title, plans, path)


def _plot(title: str, plans: Sequence[BudgetPlan], path: Path) -> None:
    from gbpmodels.report.figures import figure_at

    steps = [record for record in curve_records(plans) if record["cost"] is not None]
    changes = [step for step in steps if step["adds"] or step["drops"]][:MOST_STEPS_NAMED]
    with figure_at(path, 10, max(4.5, 0.42 * len(changes))) as figure:
        axes, key = figure.subplots(1, 2, width_ratios=[3, 2])
        costs, weights = ([float(step[name]) for step in steps] for name in ("cost", "weight"))
        axes.step(costs, weights, where="post", color=COLOURS["road"])
        fills = [COLOURS["build"] if step["status"] == "optimal" else "white" for step in steps]
        axes.scatter(costs, weights, c=fills, edgecolors=COLOURS["build"], zorder=3)
        lines = []
        for number, step in enumerate(changes, 1):
            place = float(step["cost"]), float(step["weight"])
            axes.annotate(str(number), place, (-5, 5), textcoords="offset points", ha="right")
            parts = [f"{verb} {listing(step[verb], 3)}" for verb in ("adds", "drops") if step[verb]]
            lines.append(
                textwrap.fill(
                    printable(f"{number}.  {'; '.join(parts)}"), 62, subsequent_indent="     "
                )
            )
        unproved = " (hollow: not proved)" * ("white" in fills)
        axes.set(xlabel="cost" + unproved, ylabel="weight of the connected habitats")
        axes.set_title(printable(title), weight="bold")
        axes.grid(alpha=0.25)
        key.set_axis_off()
        key.text(0, 1, "\n".join(lines), va="top", linespacing=1.5)
