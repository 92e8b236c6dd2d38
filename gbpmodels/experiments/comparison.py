"""Run several formulations and backends on one instance, and see that they agree."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from gbpmodels.formulations.base import Algorithm, Method, suits
from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing, Habitat
from gbpmodels.problem.result import Result
from gbpmodels.registry.loading import Registry, load_registry
from gbpmodels.solving.pipeline import solve_with
from gbpmodels.solving.settings import Settings
from gbpmodels.support.errors import (
    BackendUnavailableError,
    GbpError,
    InputError,
    NotApplicableError,
)
from gbpmodels.support.exact import to_fraction

ABLATIONS: Mapping[str, Mapping[str, Mapping[str, Any]]] = {
    "cut": {
        "no presolve": {"presolve": False},
        "no partition rows": {"options": {"partition_rows": False}},
        "no cost sharing": {"options": {"cost_sharing": False}},
        "no start": {"options": {"start": False}},
        "textbook": {"presolve": False, "options": {"textbook": True}},
    },
    "share-cut": {"no presolve": {"presolve": False}, "not lazy": {"options": {"lazy": False}}},
}


@dataclass(frozen=True)
class Contender:
    label: str
    settings: Settings


@dataclass(frozen=True)
class Trial:
    """Without a result, `problem` says why: it `failed`, or else it could not run."""

    contender: Contender
    result: Result | None = None
    problem: str = ""
    failed: bool = False


def contenders(
    settings: Settings,
    formulations: Sequence[str],
    backends: Sequence[str],
    ablate: bool = False,
    targets: bool = False,
) -> Iterator[Contender]:
    """Each formulation on each backend; all that are registered, where none is named."""
    registry = load_registry(settings.solvers)
    for backend in backends:
        registry.backend(backend)
    cut = "share-cut" if targets else "cut"
    every = [n for n in registry.formulations if suits(method_named(registry, n), targets)]
    for name in formulations or ([cut] if ablate else every):
        if name != "auto":
            registry.formulation(name)
        solver_free = isinstance(method_named(registry, name), Algorithm)
        unnamed = solver_free or (name == "auto" and not backends)
        for chosen in [None] if unnamed else backends or list(registry.backends):
            base = replace(settings, formulation=name, backend=chosen)
            yield Contender(name, base)
            for label, change in ABLATIONS.get(name, {}).items() if ablate else ():
                yield Contender(f"{name}, {label}", replace(base, **change))


def attempt(instance: Instance, contender: Contender) -> Trial:
    settings = contender.settings
    registry = load_registry(settings.solvers)
    if (entry := registry.formulations.get(settings.formulation)) and entry.refusal:
        return Trial(contender, problem=entry.refusal)
    try:
        warm_up(settings)
        return Trial(contender, solve_with(instance, settings))
    except (NotApplicableError, BackendUnavailableError) as error:
        return Trial(contender, problem=str(error))
    except InputError:
        raise
    except GbpError as error:
        return Trial(contender, problem=str(error), failed=True)


def warm_up(settings: Settings) -> None:
    """Solve a triangle and a K4, so that imports and licence checks stay out of the times."""
    if not solves_plain_problem(load_registry(settings.solvers), settings.formulation):
        return
    for patches in (range(3), range(4)):
        crossings = tuple(Crossing(u, v, u + v) for u, v in combinations(patches, 2))
        instance = Instance(crossings, (Habitat("warm", tuple(patches)),))
        with suppress(GbpError):
            result = solve_with(instance, replace(settings, presolve=False, progress=None))
            if result.stop_reason == "interrupted":
                raise KeyboardInterrupt


def solves_plain_problem(registry: Registry, formulation: str) -> bool:
    return bool(getattr(method_named(registry, formulation), "plain", True))


def disagreements(claims: Sequence[tuple[str, Any, Any, bool]]) -> list[str]:
    """Claims are (who, cost, bound, infeasible). No bound may pass another's plan."""
    plans = [(to_fraction(cost), who, cost) for who, cost, _, _ in claims if cost is not None]
    if not plans:
        return []
    least, winner, cost = min(plans)
    return [
        f"{who} claims {'that there is no plan' if infeasible else f'a bound of {bound}'}, "
        f"but {winner} has a plan for {cost}"
        for who, _, bound, infeasible in claims
        if infeasible or (bound is not None and to_fraction(bound) > least)
    ]


def disagreements_among(trials: Sequence[Trial]) -> list[str]:
    """A formulation that is not plain answers another question, so it meets only itself."""
    by_question = defaultdict(list)
    for trial in trials:
        if (result := trial.result) is not None and result.objective is None:
            settings = trial.contender.settings
            plain = solves_plain_problem(load_registry(settings.solvers), settings.formulation)
            who = " on ".join(filter(None, [trial.contender.label, result.backend]))
            claim = who, result.cost, result.bound, result.status == "infeasible"
            by_question[None if plain else settings.formulation].append(claim)
    return [line for claims in by_question.values() for line in disagreements(claims)]


def method_named(registry: Registry, name: str) -> Method | None:
    entry = registry.formulations.get(name)
    return None if entry is None or entry.refusal else entry.method
