"""gbpmodels solvers"""

from typing import TYPE_CHECKING, Any

from gbpmodels.cli import flags
from gbpmodels.cli.command import FOUND, print_json

if TYPE_CHECKING:
    from gbpmodels.registry.entries import FormulationEntry, Route


def solvers(*, solvers: flags.Solvers = None, as_json: flags.Json = False) -> int:
    """List the backends, the formulations and the routes in force."""
    from gbpmodels.registry.loading import load_registry

    registry = load_registry(solvers)
    listing: dict[str, Any] = {
        "files": list(registry.files),
        "backends": [
            {
                "name": name,
                **entry.availability._asdict(),
                "options": entry.options,
                "source": entry.source,
            }
            for name, entry in registry.backends.items()
        ],
        "formulations": [_formulation(entry) for entry in registry.formulations.values()],
        "routes": [_route(*variant, route) for variant, route in registry.routes.items()],
    }
    if as_json:
        print_json(listing)
    else:
        _print(listing)
    return FOUND


def _formulation(entry: "FormulationEntry") -> dict[str, Any]:
    from gbpmodels.formulations.base import Algorithm

    record = {"name": entry.name, "options": entry.options, "source": entry.source}
    if entry.refusal:
        return record | {"applies_to": [], "kind": f"not loaded: {entry.refusal}"}
    method = entry.method
    kind = "ILP" if not isinstance(method, Algorithm) else "exact" if method.exact else "heuristic"
    return record | {"applies_to": list(method.applies_to), "kind": kind}


def _route(costs: str, habitats: str, route: "Route") -> dict[str, Any]:
    large = {"above": route.large_above, "formulation": route.large_formulation}
    return {
        "costs": costs,
        "habitats": habitats,
        "formulation": route.formulation,
        "large": large if route.large_formulation else None,
        "backends": list(route.backends),
        "source": route.source,
    }


def _print(listing: dict[str, Any]) -> None:
    from gbpmodels.cli.views.terminal import print_table, say

    yes_no = {True: "yes", False: "no"}
    backends = [
        [
            b["name"],
            yes_no[b["installed"]],
            yes_no[b["licensed"]],
            b["version"],
            b["source"],
            b["detail"],
        ]
        for b in listing["backends"]
    ]
    print_table(
        ["backend", "installed", "licensed", "version", "from", "note"], backends, "Backends"
    )
    say("")
    formulations = [
        [f["name"], f["kind"], ", ".join(f["applies_to"]), f["source"]]
        for f in listing["formulations"]
    ]
    print_table(["formulation", "kind", "habitats", "from"], formulations, "Formulations")
    say("")
    routes = []
    for route in listing["routes"]:
        large = "; {formulation} above {above}".format(**route["large"]) if route["large"] else ""
        backends_in_order = ", ".join(route["backends"])
        routes.append(
            [
                route["costs"],
                route["habitats"],
                route["formulation"] + large,
                backends_in_order,
                route["source"],
            ]
        )
    print_table(["costs", "habitats", "formulation", "backends", "from"], routes, "Routes")
