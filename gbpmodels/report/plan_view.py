"""A plan as every kind of output needs it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gbpmodels.formats.instance_tables import flat
from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.records import Record, crossing_record
from gbpmodels.landscape.severance import severance_notes
from gbpmodels.landscape.shares import WithShares, mean_shares
from gbpmodels.problem.result import Result
from gbpmodels.problem.stating import induced_subgraphs
from gbpmodels.report.words import amount, share_text, status_words


def users_of(instance: Instance, built: Iterable[int]) -> dict[int, list[str]]:
    """For each crossing that is there in the end, the species that live on both its sides."""
    existing = [e for e, c in enumerate(instance.crossings) if c.status == "existing"]
    users: dict[int, list[str]] = {e: [] for e in (*built, *existing)}
    for habitat in induced_subgraphs(instance, users):
        for e in habitat.crossings:
            users[e].append(habitat.name)
    return users


def with_results(record: Record, results: Mapping[str, Any]) -> Record:
    """Our columns never replace the user's: where a name is taken, ours gets a prefix."""
    joined = dict(record)
    for name, value in results.items():
        while name.lower() in map(str.lower, joined):
            name = f"plan_{name}"
        joined[name] = value
    return joined


@dataclass(frozen=True)
class PlanView:
    """`document` is the JSON output. `facts` are its headline figures, for people.

    `measures` holds further columns by crossing, and `emphasis` names the one to draw. `listed`
    are the crossings of the table, in its order, where these are not just the built ones.
    """

    instance: Instance
    title: str
    built: Sequence[int]
    document: Mapping[str, Any]
    facts: Sequence[tuple[str, str]]
    notes: Sequence[str] = ()
    measures: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    emphasis: str | None = None
    listed: Sequence[int] | None = None
    unconnected: Sequence[str] = ()
    shares: WithShares = field(default_factory=WithShares)

    @cached_property
    def users(self) -> dict[int, list[str]]:
        return users_of(self.instance, [*self.built, *(self.listed or ())])

    @property
    def credit(self) -> str:
        return str(self.instance.attributes.get("credit", ""))

    @property
    def table_order(self) -> Sequence[int]:
        return self.built if self.listed is None else self.listed

    def results_for(self, e: int) -> Record:
        return {"species": "; ".join(self.users.get(e, ())), **self.measures.get(e, {})}

    def table(self) -> list[Record]:
        records = [flat(crossing_record(self.instance.crossings[e])) for e in self.table_order]
        taken = dict.fromkeys(key for record in records for key in record)
        return [
            with_results(taken | record, self.results_for(e))
            for e, record in zip(self.table_order, records, strict=True)
        ]


def target_facts(instance: Instance) -> list[tuple[str, str]]:
    if not instance.has_targets:
        return []
    targets = [float(habitat.target_share) for habitat in instance.habitats]
    ends = dict.fromkeys(f"{100 * target:.6g}%" for target in (min(targets), max(targets)))
    return [("Target", f"{' to '.join(ends)} of each habitat")]


def share_facts(plan: WithShares) -> list[tuple[str, str]]:
    if not plan.species:
        return []
    before, after = map(share_text, mean_shares(plan.species))
    return [("Mean share connected", f"{after}, from {before}")]


def result_view(instance: Instance, title: str, result: Result) -> PlanView:
    facts = [
        ("Crossings to build", f"{len(result.indices):,}"),
        ("Cost", amount(result.cost)),
        *target_facts(instance),
        *share_facts(result),
        ("Status", status_words(result.status, result.stop_reason)),
    ]
    if result.status != "optimal":
        facts.append(("No plan costs less than", amount(result.bound)))
    notes = severance_notes(instance.crossings, instance.habitats)
    return PlanView(instance, title, result.indices, result.to_dict(), facts, notes, shares=result)
