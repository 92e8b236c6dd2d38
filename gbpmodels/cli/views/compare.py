"""The table of `compare`."""

from collections.abc import Sequence
from typing import Any

from gbpmodels.cli.views.run import sizes
from gbpmodels.cli.views.terminal import print_table, say, status_text
from gbpmodels.experiments.comparison import Trial
from gbpmodels.landscape.instance import Instance
from gbpmodels.report.words import STOP_REASONS, amount, percent

_HEADER = [
    "formulation",
    "backend",
    "status",
    ">cost",
    ">bound",
    ">gap",
    ">vars x\nrows",
    ">rounds",
]
_HEADER += [">build\nms", ">total\nms", ">ratio"]


def trial_records(title: str, trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """`ratio` is a proof's time over that of the fastest proof."""
    proofs = [t.result for t in trials if t.result and t.result.status == "optimal"]
    fastest = min((result.statistics.seconds["total"] for result in proofs), default=0)
    records = []
    for trial in trials:
        result = trial.result
        record: dict[str, Any] = {"instance": title}
        if result is None:
            record |= {"status": "failed" if trial.failed else "skipped", "reason": trial.problem}
            record["backend"] = trial.contender.settings.backend
        else:
            record |= result.to_dict()
            del record["crossings"], record["indices"], record["version"]
            proved = result.status == "optimal" and fastest
            record["ratio"] = result.statistics.seconds["total"] / fastest if proved else None
        records.append(record | {"formulation": trial.contender.label})
    return records


def print_trials(instance: Instance, title: str, trials: Sequence[Trial]) -> None:
    footnotes: dict[str, int] = {}
    rows = []
    for record in trial_records(title, trials):
        status = status_text(record["status"])
        remark = record.get("reason") or " ".join(record["notes"][:1])
        if record.get("stop_reason") == "presolve":
            remark = "presolve decided every crossing; --no-presolve compares the formulations"
        elif not remark and record["stop_reason"] != "heuristic":
            remark = STOP_REASONS[record["stop_reason"]]
        if remark:
            status.append(f" {footnotes.setdefault(remark, len(footnotes) + 1)}", "dim")
        rows.append([record["formulation"], record["backend"] or "-", status, *_figures(record)])
    print_table(_HEADER, rows, f"{title}: {sizes(instance)}")
    for remark, number in footnotes.items():
        say(f"{number}: {remark}", "dim")
    say("")


def _figures(record: dict[str, Any]) -> list[str]:
    if "statistics" not in record:
        return []
    statistics = record["statistics"]
    modelled = statistics["variables"] > 0
    return [
        amount(record["cost"]),
        amount(record["bound"]),
        percent(record["gap"]),
        f"{statistics['variables']}x{statistics['rows']}" if modelled else "-",
        str(statistics["rounds"]) if modelled else "-",
        f"{statistics['seconds'].get('build', 0) * 1000:.0f}" if modelled else "-",
        f"{statistics['seconds']['total'] * 1000:.0f}",
        "-" if record["ratio"] is None else f"{record['ratio']:.1f}",
    ]
