"""Hand a plan over: to the files asked for, and to the terminal."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from gbpmodels.cli import flags
from gbpmodels.cli.command import print_json, tell
from gbpmodels.errors import InputError, raise_faults

if TYPE_CHECKING:
    from gbpmodels.instance import Instance
    from gbpmodels.report.plan_view import PlanView


@dataclass(frozen=True)
class Delivery:
    as_json: flags.Json = False
    output: Annotated[
        list[Path] | None,
        flags.outputs(".json, .csv, .xlsx, .gpkg, .geojson, .html, .png, .svg or .pdf"),
    ] = None

    def check(self, inputs: Iterable[Path | None], instance: "Instance") -> None:
        from gbpmodels.report.plan_files import check_plan_outputs

        check_plan_outputs(self.output or (), inputs, instance)

    def deliver(
        self,
        view: "PlanView",
        show: Callable[[], None],
        found: bool = True,
        write: "Callable[[PlanView, Path], None] | None" = None,
    ) -> None:
        """Files first, so that a closed pipe loses nothing; and one bad file spares the rest."""
        from gbpmodels.report.plan_files import write_plan

        faults, written = [], []
        for path in self.output or ():
            if not found:
                tell(f"There is no plan, so {path} was not written.")
                continue
            try:
                (write or write_plan)(view, path)
                written.append(path)
            except InputError as error:
                faults.append(str(error))
        if self.as_json:
            print_json(view.document)
        else:
            show()
        for path in written:
            tell(f"Wrote {path}")
        raise_faults(faults)
