"""What the planning questions share: their options, their backend and the cheapest plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gbpmodels.landscape.instance import Instance
from gbpmodels.problem.result import Result
from gbpmodels.problem.variant import Variant, costs_of
from gbpmodels.solving.pipeline import solve_with
from gbpmodels.solving.routing import Router
from gbpmodels.solving.settings import Settings
from gbpmodels.solving.what_if import what_if
from gbpmodels.support.clock import Clock


def apply_options(given: Mapping[str, Any]) -> tuple[Instance, Settings]:
    """From the arguments of a planning function: its instance with the what-ifs, and settings."""
    changes = {name: given[name] for name in ("require", "forbid", "species", "exclude")}
    instance, required = what_if(given["instance"], **changes, target=given.get("target"))
    names = ("backend", "time_limit", "threads", "seed", "solvers", "jobs", "scheduler")
    return instance, Settings(required=required, **{n: given[n] for n in names if n in given})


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
