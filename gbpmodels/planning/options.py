"""What the planning questions share: their options, their backend and the cheapest plan."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypedDict

from gbpmodels.formats.reading import StrPath
from gbpmodels.landscape.instance import Instance
from gbpmodels.problem.result import Result
from gbpmodels.problem.variant import Variant, costs_of
from gbpmodels.solving.pipeline import solve_with
from gbpmodels.solving.routing import Router
from gbpmodels.solving.settings import Settings
from gbpmodels.solving.what_if import CrossingName, what_if
from gbpmodels.support.clock import Clock
from gbpmodels.support.exact import Number


class Common(TypedDict, total=False):
    """The keywords of `solve` that the planning questions take too."""

    backend: str | None
    time_limit: float | None
    threads: int
    seed: int
    solvers: StrPath | None
    require: Iterable[CrossingName]
    forbid: Iterable[CrossingName]
    species: Iterable[str] | None
    exclude: Iterable[str]
    target: Number | None


def apply_options(
    instance: Instance, common: Common, jobs: int = 1, scheduler: str | None = None
) -> tuple[Instance, Settings]:
    """The instance with the what-ifs applied, and the remaining options as settings."""
    if strangers := common.keys() - Common.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(strangers)!r}")
    changes = ("require", "forbid", "species", "exclude", "target")
    keywords: dict[str, Any] = dict(common)
    instance, required = what_if(instance, **{k: keywords.pop(k) for k in changes if k in keywords})
    return instance, Settings(required=required, jobs=jobs, scheduler=scheduler, **keywords)


def router_for(instance: Instance, settings: Settings) -> Router:
    """The planning questions have one model for all shapes, so they take the general route."""
    return Router(settings, Variant(costs_of(instance), "general"))


def cheapest_plan(instance: Instance, settings: Settings, clock: Clock) -> Result:
    """By the routes in force, unless they lead to a method that proves nothing."""
    limit = None if settings.time_limit is None else clock.remaining
    result = solve_with(instance, replace(settings, time_limit=limit))
    if result.stop_reason == "heuristic":
        limit = None if limit is None else clock.remaining
        name = "share-cut" if instance.has_targets else "cut"
        return solve_with(instance, replace(settings, formulation=name, time_limit=limit))
    return result
