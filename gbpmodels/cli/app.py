"""The `gbpmodels` program."""

import gc
from typing import Annotated

import typer

import gbpmodels
from gbpmodels.cli.alternatives import alternatives
from gbpmodels.cli.bench import bench
from gbpmodels.cli.budget import budget
from gbpmodels.cli.build import build
from gbpmodels.cli.command import command
from gbpmodels.cli.compare import compare
from gbpmodels.cli.convert import convert
from gbpmodels.cli.example import example
from gbpmodels.cli.export import export
from gbpmodels.cli.generate import generate
from gbpmodels.cli.help import GroupedHelp
from gbpmodels.cli.importance import importance
from gbpmodels.cli.inspect import inspect
from gbpmodels.cli.run import run
from gbpmodels.cli.solvers import solvers
from gbpmodels.cli.verify import verify
from gbpmodels.support.clock import collect_seldom

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_FOR_PLANS = (run, budget, importance, alternatives, verify)
_FOR_INSTANCES = (example, build, inspect, convert, generate)
_FOR_METHODS = (compare, bench, export, solvers)
for _function in (*_FOR_PLANS, *_FOR_INSTANCES, *_FOR_METHODS):
    app.command(cls=GroupedHelp)(command(_function))


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"gbpmodels {gbpmodels.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Find the cheapest wildlife crossings that connect every species' habitat.

    Exit codes: 0 a plan was found or the check passed, 1 none was or it failed, 2 bad input,
    130 interrupted.
    """


def main() -> None:
    collect_seldom()
    try:
        app(prog_name="gbpmodels")
    finally:
        # Collecting a large model on the way out would only delay the exit.
        gc.freeze()
