"""Plans under a budget, for people."""

from collections.abc import Sequence

from gbpmodels.cli.views.run import print_crossings
from gbpmodels.cli.views.shares import print_shares
from gbpmodels.cli.views.terminal import print_facts, print_table, say, status_text
from gbpmodels.landscape.instance import Instance
from gbpmodels.planning.budget import BudgetPlan
from gbpmodels.report.curves import CurveView
from gbpmodels.report.plan_view import PlanView, share_facts, target_facts
from gbpmodels.report.words import amount, share_text, status_words
from gbpmodels.support.errors import listing
from gbpmodels.support.exact import Number, total


def budget_view(instance: Instance, title: str, plan: BudgetPlan) -> PlanView:
    everything = total(habitat.weight for habitat in instance.habitats)
    by_plan = sum(habitat.connected_by_plan for habitat in plan.habitats)
    connected = f"{by_plan} of {by_plan + len(plan.unconnected)} habitats"
    if already := len(plan.connected) - by_plan:
        connected += f"; {already} more needed nothing"
    facts = [
        ("Budget", amount(plan.budget)),
        ("Cost", amount(plan.cost)),
        *([] if plan.partial else [*target_facts(instance), ("Connected", connected)]),
        *share_facts(plan),
        ("Weight", f"{_weight(plan, plan.weight)} of {amount(everything)}"),
        ("Status", status_words(plan.status, plan.stop_reason)),
    ]
    notes = [f"Not connected: {listing(plan.unconnected, 30)}."] * bool(
        plan.unconnected and not plan.partial
    )
    notes += [*filter(None, [_open_question(plan)]), *plan.notes]
    return PlanView(
        instance,
        title,
        plan.indices,
        plan.to_dict(),
        facts,
        notes,
        unconnected=plan.unconnected,
        shares=plan,
    )


def print_budget_plan(view: PlanView) -> None:
    if view.built:
        print_crossings(view.instance, view.built, "Crossings to build")
        say("")
    print_shares(view.shares.species)
    print_facts(view.facts)
    for note in view.notes:
        say(note)


def _weight(plan: BudgetPlan, weight: Number | None) -> str:
    return f"{weight:.4f}" if plan.partial and weight is not None else amount(weight)


def _open_question(plan: BudgetPlan) -> str:
    if plan.weight != plan.weight_bound:
        most = _weight(plan, plan.weight_bound)
        return f"Not proved: budget {amount(plan.budget)} may reach a weight of up to {most}."
    if plan.cost != plan.cost_bound:
        return (
            f"The weight for budget {amount(plan.budget)} is proved the greatest, but it may "
            f"cost as little as {amount(plan.cost_bound)}."
        )
    return ""


def print_curve(view: CurveView, plans: Sequence[BudgetPlan]) -> None:
    rows = [
        [
            amount(plan.budget),
            amount(plan.cost),
            _weight(plan, plan.weight),
            share_text(row.get("mean_share_after")),
            status_text(plan.status),
            *(listing(filter(None, row[key].split("; ")), 8) for key in ("adds", "drops")),
        ]
        for plan, row in zip(plans, view.table, strict=True)
    ]
    print_table(
        [">budget", ">cost", ">weight", ">mean share", "status", "adds", "drops"], rows, view.title
    )
    for note in dict.fromkeys(
        note for plan in plans for note in (_open_question(plan), *plan.notes)
    ):
        if note:
            say(note)
