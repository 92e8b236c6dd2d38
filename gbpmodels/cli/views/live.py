"""Live progress on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gbpmodels.cli.views.terminal import console, say, text
from gbpmodels.problem.result import Progress
from gbpmodels.report.words import percent


@contextmanager
def live_bounds() -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    with console(errors=True).status("solving") as status:
        yield lambda now: status.update(
            f"cost {now.cost:.12g}   bound {now.bound:.12g}   gap {percent(now.gap)}"
        )


@contextmanager
def live_count(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function that takes how many are done, of how many."""
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=console(errors=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task(text(title).plain, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def live_steps() -> Iterator[Callable[[str], None]]:
    """Yields a function that takes the name of each step. A log gets a line for each."""
    if not sys.stderr.isatty():
        yield lambda step: say(f"{step} ...", errors=True)
        return
    with console(errors=True).status("starting") as status:
        yield status.update
