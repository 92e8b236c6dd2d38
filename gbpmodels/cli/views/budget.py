"""Plans under a budget, for people."""

from collections.abc import Sequence

from gbpmodels.cli.views.run import print_crossings
from gbpmodels.cli.views.terminal import print_facts, print_table, say, status_text
from gbpmodels.landscape.instance import Instance
from gbpmodels.planning.budget import BudgetPlan
from gbpmodels.report.budget_curve import curve_records
from gbpmodels.report.plan_view import PlanView
from gbpmodels.report.words import amount, status_words
from gbpmodels.support.errors import listing
from gbpmodels.support.exact import total


def budget_view(instance: Instance, title: str, plan: BudgetPlan) -> PlanView:
    everything = total(habitat.weight for habitat in instance.habitats)
    facts = [
        ("Budget", amount(plan.budget)),
        ("Cost", amount(plan.cost)),
        ("Connected", f"{len(plan.connected)} of {len(instance.habitats)} habitats"),
        ("Weight", f"{amount(plan.weight)} of {amount(everything)}"),
        ("Status", status_words(plan.status, plan.stop_reason)),
    ]
    notes = [f"Not connected: {listing(plan.unconnected, 30)}."] * bool(plan.unconnected)
    notes += [*filter(None, [_open_question(plan)]), *plan.notes]
    return PlanView(
        instance, title, plan.indices, plan.to_dict(), facts, notes, unconnected=plan.unconnected
    )


def print_budget_plan(view: PlanView) -> None:
    if view.built:
        print_crossings(view.instance, view.built, "Crossings to build")
        say("")
    print_facts(view.facts)
    for note in view.notes:
        say(note)


def _open_question(plan: BudgetPlan) -> str:
    if plan.weight != plan.weight_bound:
        most = amount(plan.weight_bound)
        return f"Not proved: budget {amount(plan.budget)} may reach a weight of up to {most}."
    if plan.cost != plan.cost_bound:
        return (
            f"The weight for budget {amount(plan.budget)} is proved the greatest, but it may "
            f"cost as little as {amount(plan.cost_bound)}."
        )
    return ""


def print_curve(title: str, plans: Sequence[BudgetPlan]) -> None:
    rows = [
        [
            *(amount(record[key]) for key in ("budget", "cost", "weight")),
            status_text(record["status"]),
            listing(record["adds"], 8),
            listing(record["drops"], 8),
        ]
        for record in curve_records(plans)
    ]
    print_table([">budget", ">cost", ">weight", "status", "adds", "drops"], rows, title)
    for note in dict.fromkeys(
        note for plan in plans for note in (_open_question(plan), *plan.notes)
    ):
        if note:
            say(note)
