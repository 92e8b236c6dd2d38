"""gbpmodels budget"""

import re
from collections.abc import Iterator
from typing import Annotated

from typer import Option

from gbpmodels.cli import flags
from gbpmodels.cli.command import exit_code
from gbpmodels.cli.outputs import Outputs
from gbpmodels.support.errors import InputError, quote
from gbpmodels.support.exact import Number, to_fraction, to_number

MOST_STEPS = 1000


def budget(
    *,
    file: flags.InstanceOrExample = None,
    budget: Annotated[
        list[str],
        Option(
            metavar="B", help="An amount, a list like 20,40,60, or START:STOP:STEP. Repeatable."
        ),
    ],
    backend: flags.BackendName = None,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    limits: flags.Limits,
    what_if: flags.WhatIf,
    outputs: Outputs,
    reading: flags.Reading,
) -> int:
    """Connect the most habitat weight that a budget allows.

    Several budgets give a curve: its table as .json, .csv or .xlsx, and its plot as a picture.
    """
    from gbpmodels.cli.views.budget import budget_view, print_budget_plan, print_curve
    from gbpmodels.cli.views.live import live_budgets
    from gbpmodels.formats.writing import check_outputs
    from gbpmodels.planning.budget import plans_for
    from gbpmodels.report import budget_curve

    amounts = {amount for text in budget for amount in _amounts(text)}
    instance, title = reading.load(file)
    instance, required = what_if.apply(instance)
    if len(amounts) > 1:
        check_outputs(outputs.output or (), budget_curve.CURVE_SUFFIXES)
    outputs.check([*reading.files(file), limits.solvers], instance)
    settings = limits.settings(backend=backend, required=required, jobs=jobs, scheduler=scheduler)
    with live_budgets() as (advance, progress):
        plans = plans_for(instance, settings, amounts, advance, progress)
    found = plans[-1].cost is not None
    if len(plans) == 1:
        view = budget_view(instance, title, plans[0])
        outputs.deliver_plan(view, lambda: print_budget_plan(view), found)
    else:
        outputs.deliver(
            budget_curve.curve_document(plans),
            lambda: print_curve(title, plans),
            lambda path: budget_curve.write_curve(title, plans, path),
            found,
        )
    return exit_code(found, *(plan.stop_reason for plan in plans))


def _amounts(text: str) -> Iterator[Number]:
    if re.search(r",0[0-9]", text):
        raise InputError(
            f"--budget {quote(text)}: commas part a list, so write no thousands separators"
        )
    for item in text.split(","):
        ends = [to_fraction(flags.exact_amount("--budget", part)) for part in item.split(":")]
        if len(ends) == 1:
            yield to_number(ends[0])
            continue
        if len(ends) != 3 or not ends[2] or not 0 <= (ends[1] - ends[0]) / ends[2] <= MOST_STEPS:
            raise InputError(
                f"--budget {quote(item)} should be START:STOP:STEP, in up to {MOST_STEPS} steps"
            )
        start, stop, step = ends
        yield from (to_number(start + k * step) for k in range((stop - start) // step + 1))
