"""gbpmodels run"""

from typing import Annotated

from typer import Option

from gbpmodels.cli import flags
from gbpmodels.cli.command import exit_code
from gbpmodels.cli.outputs import Outputs


def run(
    *,
    file: flags.InstanceOrExample = None,
    formulation: flags.FormulationName = "auto",
    backend: flags.BackendName = None,
    limits: flags.Limits,
    gap: flags.Gap = 0.0,
    presolve: flags.Presolve = True,
    option: flags.Options = None,
    max_cost: Annotated[
        str | None, Option(metavar="K", help="Only decide whether some plan costs at most K.")
    ] = None,
    what_if: flags.WhatIf,
    outputs: Outputs,
    reading: flags.Reading,
) -> int:
    """Find the cheapest crossings that connect every habitat."""
    from gbpmodels.cli.views.live import live_bounds
    from gbpmodels.cli.views.run import print_result
    from gbpmodels.report.plan_view import result_view
    from gbpmodels.solving.pipeline import solve_with

    instance, title = reading.load(file)
    instance, required = what_if.apply(instance)
    outputs.check([*reading.files(file), limits.solvers], instance)
    with live_bounds() as progress:
        settings = limits.settings(
            formulation=formulation,
            backend=backend,
            gap=gap,
            required=required,
            presolve=presolve,
            options=flags.formulation_options(option),
            max_cost=None if max_cost is None else flags.exact_amount("--max-cost", max_cost),
            progress=progress,
        )
        result = solve_with(instance, settings)
    found = result.cost is not None
    outputs.deliver_plan(
        result_view(instance, title, result), lambda: print_result(instance, title, result), found
    )
    return exit_code(found, result.stop_reason)
