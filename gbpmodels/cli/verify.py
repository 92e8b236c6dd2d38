"""gbpmodels verify"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gbpmodels.cli import flags
from gbpmodels.cli.command import exit_code, print_json, tell
from gbpmodels.support.errors import counted, listing

if TYPE_CHECKING:
    from gbpmodels.formats.plan.plan_reader import StoredPlan
    from gbpmodels.landscape.checked_plan import CheckedPlan
    from gbpmodels.support.exact import Number


def verify(
    *,
    file: flags.InstanceFile,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A .json, .csv or .xlsx file.")],
    target: flags.Target = None,
    per: flags.Per = None,
    species: flags.Species = None,
    exclude: flags.Exclude = None,
    budget: flags.OneBudget = None,
    objective: flags.ObjectiveName = None,
    dispersal: flags.Dispersal = None,
    min_collisions: flags.MinCollisions = None,
    formulation: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Apply its own check too; else that of the plan's.",
            autocompletion=flags.completing("formulations"),
        ),
    ] = None,
    option: flags.Options = None,
    solvers: flags.Solvers = None,
    as_json: flags.Json = False,
    reading: flags.Reading,
) -> int:
    """Check a plan file against an instance.

    It must bring every habitat to its target, and cost what it says. With --budget or
    --objective it need connect nothing, and is only measured. So is a plan for connectivity or
    collisions in JSON.
    """
    from gbpmodels.cli.views.run import print_crossings
    from gbpmodels.cli.views.share_table import print_species
    from gbpmodels.cli.views.terminal import print_notes, say
    from gbpmodels.formats.plan.plan_reader import read_plan
    from gbpmodels.formats.tables.finding import TableOptions
    from gbpmodels.landscape.severance import severance_notes
    from gbpmodels.planning.budget.request import COLLISIONS, CONNECTIVITY
    from gbpmodels.report.view.plan_view import plan_in
    from gbpmodels.report.view.words import amount
    from gbpmodels.solving import checking
    from gbpmodels.solving.per_species import holds_per_species

    instance = flags.with_target(reading.load(file, objective)[0], flags.one_target(target), per)
    instance, _ = flags.WhatIf(species=species, exclude=exclude).apply(instance)
    instance = flags.with_dispersal(instance, dispersal)
    stored = read_plan(plan, instance, TableOptions({}, reading.decimal, reading.encoding))
    formulation = formulation or _with_own_check(stored, solvers)
    options = flags.options_in(option)
    if formulation not in (None, "auto") and formulation == stored.formulation:
        options = _options_of(stored, solvers) | options
    money = flags.any_amount("--budget", budget)
    if objective is None and stored.objective in (CONNECTIVITY, COLLISIONS):
        objective, money = stored.objective, stored.budget if money is None else money
    is_measured = objective is not None or money is not None
    verdict = checking.verify(
        instance,
        stored.crossings,
        formulation=formulation,
        options=options,
        solvers=solvers,
        objective=objective,
        budget=money,
        min_collisions=flags.any_amount("--min-collisions", min_collisions),
    )
    weight = None
    if objective is not None:
        weight = _weight(
            plan_in(verdict), objective, stored, {} if formulation else options, solvers
        )
    faults = [*stored.faults, *verdict.faults]
    if stored.misstates(verdict.cost):
        faults.append(f"the plan states a cost of {stored.stated_cost}, but costs {verdict.cost}")
    if as_json:
        measured = {} if weight is None else {"weight": weight}
        print_json(verdict.to_dict() | {"valid": not faults, "faults": faults} | measured)
        return exit_code(not faults)
    checked, counts_shares = plan_in(verdict), objective not in (CONNECTIVITY, COLLISIONS)
    if checked.connectivity is not None:
        print_crossings(checked, measure="connectivity")
    print_species(checked, with_shares=counts_shares)
    if counts_shares:
        print_notes(severance_notes(instance.crossings, instance.habitats))
    if weight is not None:
        say(f"Its weight for the objective {objective} is {float(weight):.9g}.")
    size = counted(len(stored.crossings), "crossing")
    if faults:
        say("The plan is not valid:", "bold red")
        for fault in faults:
            say(f"  {fault}")
        if checked.unconnected and not is_measured and stored.budget is not None:
            say(f"It was made for a budget. To check just that, pass --budget {stored.budget}.")
        elif checked.unconnected and not is_measured and holds_per_species(checked):
            say("Each species as a whole is at its target. If that is meant, pass --per species.")
        elif checked.connectivity is not None and checked.unconnected and not is_measured:
            say("If it is not meant to connect every habitat, pass --objective connectivity.")
    elif is_measured:
        within = "" if money is None else f", within the budget of {amount(money)}"
        say(f"The plan is valid: {size} for {amount(verdict.cost)}{within}.", "green")
    else:
        if _has_own_check(formulation, solvers):
            state = f"has what {formulation} asks for"
        else:
            state = "is at its target" if instance.has_targets else "is connected"
        say(
            f"The plan is valid: every {per or 'habitat'} {state}, by {size} for "
            f"{amount(verdict.cost)}.",
            "green",
        )
    return exit_code(not faults)


def _weight(
    plan: "CheckedPlan",
    objective: str,
    stored: "StoredPlan",
    options: Mapping[str, Any],
    solvers: Path | None,
) -> "Number":
    """What the objective gives the plan, with a notice if its file says otherwise."""
    from gbpmodels.planning.budget.driver import BudgetDriver
    from gbpmodels.planning.budget.request import ObjectiveRequest
    from gbpmodels.solving.settings import Settings

    is_for_it = stored.objective == objective
    # Where a plan names a formulation, its options are that one's, and change no weight.
    own = {**stored.options, **options} if is_for_it and not stored.formulation else options
    request = ObjectiveRequest.of(objective, False, own)
    driver = BudgetDriver(plan.instance, request, Settings(solvers=solvers))
    weight = driver.objective.as_number(driver.weight_of(plan.indices))
    if is_for_it and stored.weight is not None and not math.isclose(stored.weight, weight):
        tell(
            f"note: the plan states a weight of {float(stored.weight):.6f}, and has "
            f"{float(weight):.6f} here; repeat any --dispersal, --target, --species or --exclude "
            "that it was made with",
            "yellow",
        )
    return weight


def _with_own_check(stored: "StoredPlan", solvers: Path | None) -> str | None:
    """The formulation that made a plan, if it brings a check that can be applied."""
    from gbpmodels.registry.layers import load_registry

    if (name := stored.formulation) is None or name == "auto":
        return None
    if load_registry(solvers).method(name) is None:
        tell(
            f"note: the plan is from {name}; to apply any check of its own, give its --solvers",
            "yellow",
        )
    elif _has_own_check(name, solvers):
        own = listing(f"{key}={value}" for key, value in _options_of(stored, solvers).items())
        advice = f", with its {own}" if own else "; repeat any --option"
        tell(f"note: the plan is from {name}, whose check is applied{advice}", "yellow")
        return name
    return None


def _options_of(plan: "StoredPlan", solvers: Path | None) -> dict[str, Any]:
    """Only those that its formulation takes: in an older plan, `options` may be the user's own."""
    from gbpmodels.registry.layers import load_registry

    known = load_registry(solvers).formulation(plan.formulation or "").option_defaults
    return {key: value for key, value in plan.options.items() if key in known}


def _has_own_check(name: str | None, solvers: Path | None) -> bool:
    from gbpmodels.registry.layers import load_registry

    return bool(name and getattr(load_registry(solvers).method(name), "verify", None))
