"""A landscape: patches, the crossings that could join them, and the habitats to connect."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import starmap
from typing import TYPE_CHECKING, Any, ClassVar

from gbpmodels.landscape.checks import check_instance, dispersal_fault, target_fault
from gbpmodels.landscape.dormant import DormantColumns
from gbpmodels.landscape.parts import Crossing, Habitat, Patch, as_id
from gbpmodels.landscape.records import graph_of_parts, parts_of_graph
from gbpmodels.support.errors import InputError, counted, listing, quote, raise_faults
from gbpmodels.support.exact import Number, plain, plain_amount, total
from gbpmodels.support.showing import Mappable

if TYPE_CHECKING:
    import networkx as nx

TARGETS_PER = ("habitat", "species")


@dataclass(frozen=True, repr=False)
class Instance(Mappable):
    """A checked, immutable landscape.

    Args:
        crossings: The sites.
        habitats: What is to be connected.
        patches: The land; without them, the crossings' ends are the patches.
        name: The title of maps and reports.
        crs: That of all coordinates, as in "EPSG:25832".
        attributes: Your own. Reports show `credit` and `currency`.
    """

    crossings: tuple[Crossing, ...]
    habitats: tuple[Habitat, ...] = ()
    patches: tuple[Patch, ...] = ()
    name: str | None = None
    crs: str | None = None
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)
    # Set by `load`. It goes by position, so a copy with other crossings must not inherit it.
    _dormant: ClassVar[DormantColumns | None] = None
    # Set by `with_targets_per`, for one call. It is no part of any file.
    _per: ClassVar[str] = "habitat"

    def __post_init__(self) -> None:
        for part, kind in (("crossings", Crossing), ("habitats", Habitat), ("patches", Patch)):
            object.__setattr__(self, part, items := tuple(getattr(self, part)))
            if strays := [item for item in items if not isinstance(item, kind)]:
                raise InputError(f"{part}: {quote(strays[0])} is not a gbpmodels.{kind.__name__}")
        ids = check_instance(self.patches, self.crossings, self.habitats)
        if not self.patches:
            object.__setattr__(self, "patches", tuple(map(Patch, ids)))

    def __repr__(self) -> str:
        return f"<Instance {self.name or 'without a name'}: {sizes(self)}>"

    @property
    def has_targets(self) -> bool:
        """Whether some habitat need not be connected wholly."""
        return any(habitat.target_share != 1 for habitat in self.habitats)

    def with_target(self, target: Number | None) -> Instance:
        """A copy in which `target` is the `target_share` of every habitat. None changes nothing."""
        if target is None:
            return self
        if why := target_fault(plain_amount(target)):
            raise InputError(f"target {why}")
        return changed(self, habitats=tuple(replace(h, target_share=target) for h in self.habitats))

    @property
    def has_zones(self) -> bool:
        """Whether open land joins some of its patches."""
        return any(c.status == "existing" and not c.is_site for c in self.crossings)

    def with_dispersal(self, metres: Number | None = None) -> Instance:
        """A copy in which distance counts, and `metres` is the `dispersal_m` of every habitat.

        If it was read from tables, their columns `distance_m`, `permeability`, `effectiveness` and
        `dispersal_m` are no longer your own, but ours. None leaves the habitats' distances.
        """
        instance = self
        if (dormant := self._dormant) is not None:
            raise_faults(dormant.faults)
            dormant.announce()
            crossings = tuple(starmap(dormant.crossing, enumerate(self.crossings)))
            habitats = tuple(map(dormant.habitat, self.habitats))
            instance = changed(self, crossings=crossings, habitats=habitats, _dormant=None)
            # A crossing may serve a habitat that a what-if has left out.
            check_instance(self.patches, [replace(c, serves=None) for c in crossings], habitats)
        if metres is None:
            return instance
        if why := dispersal_fault(plain(metres)):
            raise InputError(f"dispersal {why}")
        habitats = tuple(replace(habitat, dispersal_m=metres) for habitat in instance.habitats)
        return changed(instance, habitats=habitats)

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        habitats: Mapping[str, Iterable[Any]] | Iterable[Habitat | Iterable[Any]],
        *,
        cost: str = "cost",
    ) -> Instance:
        """Take nodes as patches and edges as crossings.

        Args:
            graph: Undirected. A node that is neither a string nor an integer, such as a grid's
                `(0, 1)`, gets its text as id.
            habitats: Collections of nodes, by name or in a list, or `Habitat`s.
            cost: The attribute that prices an edge.
        """
        named = habitats.items() if isinstance(habitats, Mapping) else enumerate(habitats, 1)
        listed = [
            nodes
            if isinstance(nodes, Habitat)
            else Habitat(str(name), tuple(dict.fromkeys(map(as_id, nodes))))
            for name, nodes in named
        ]
        crossings, patches = parts_of_graph(graph, cost)
        crs = graph.graph.get("crs")
        return cls(
            crossings, tuple(listed), patches, graph.name or None, None if crs is None else str(crs)
        )

    def to_networkx(self) -> nx.Graph[Any]:
        """The patches as nodes and the crossings as edges; a MultiGraph if some are parallel.

        `Instance.from_networkx(graph, graph.graph["habitats"])` gives the same problem back.
        """
        graph = graph_of_parts(self.crossings, self.patches)
        named = {"name": self.name, "crs": self.crs, "habitats": list(self.habitats)}
        graph.graph.update({key: value for key, value in named.items() if value is not None})
        return graph


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        raise InputError(f"{quote(value)} is not an Instance; read a file with gbpmodels.load")


def changed(instance: Instance, **parts: object) -> Instance:
    """A copy that is not checked again: a crossing may go on serving a habitat that is left out."""
    other = copy(instance)
    vars(other).update(parts)
    return other


def with_targets_per(instance: Instance, per: str | None) -> Instance:
    """A copy whose targets are for each "habitat" or each "species". None changes nothing."""
    if per not in (None, *TARGETS_PER):
        raise InputError(f'per should be "habitat" or "species", not {quote(per)}')
    return instance if per is None else changed(instance, _per=per)


def targets_per(instance: Instance) -> str:
    return instance._per


def target_groups(instance: Instance) -> list[list[int]]:
    """The positions of the habitats that reach a target together. Most stand alone.

    With a target for each species its parts are one group, unless all are to be connected wholly.
    """
    habitats = instance.habitats
    if instance._per == "habitat":
        return [[k] for k in range(len(habitats))]
    with_target = {habitat.species for habitat in habitats if habitat.target_share != 1}
    groups: dict[str | int, list[int]] = {}
    for k, habitat in enumerate(habitats):
        groups.setdefault(habitat.species if habitat.species in with_target else k, []).append(k)
    return list(groups.values())


def habitat_groups(instance: Instance) -> list[list[Habitat]]:
    """Those groups, with the habitats themselves."""
    return [[instance.habitats[k] for k in group] for group in target_groups(instance)]


def with_existing(instance: Instance, built: Iterable[Crossing]) -> list[Crossing]:
    """The crossings that are there in the end."""
    return [*built, *(c for c in instance.crossings if c.status == "existing")]


def existing_positions(instance: Instance) -> list[int]:
    return [e for e, c in enumerate(instance.crossings) if c.status == "existing"]


def has_distances(instance: Instance) -> bool:
    return any(crossing.distance_m for crossing in instance.crossings)


def with_every_dispersal(instance: Instance) -> Instance:
    """The instance for a question of connectivity, which may leave no species out."""
    instance = instance.with_dispersal()
    if not instance.habitats:
        raise InputError("connectivity is that of species, and the instance has none")
    lacking = [habitat for habitat in instance.habitats if habitat.dispersal_m is None]
    if not lacking:
        return instance
    names = listing(dict.fromkeys(quote(habitat.species) for habitat in lacking))
    advice = "give each its `dispersal_m`, or all the same one with --dispersal METRES"
    if not has_distances(instance):
        advice += ". From maps, `build --dispersal METRES` gives the distances between zones too"
    if any("dispersal_m" in habitat.attributes for habitat in lacking):
        advice = 'in a file of version 1 or 2 `dispersal_m` is your own key, so state "version": 3'
    raise InputError(
        f"connectivity needs a dispersal distance, and there is none for {names}; {advice}"
    )


def site_positions(instance: Instance) -> list[int]:
    """Those of the crossings proper, without the mere ways between zones."""
    return [e for e, crossing in enumerate(instance.crossings) if crossing.is_site]


def sizes(instance: Instance) -> str:
    sites = counted(len(site_positions(instance)), "crossing")
    if instance.has_zones:
        species = counted(len({h.species for h in instance.habitats}), "species", "species")
        return f"{counted(len(instance.patches), 'zone')}, {sites}, {species}"
    patches = counted(len(instance.patches), "patch", "patches")
    return f"{patches}, {sites}, {counted(len(instance.habitats), 'habitat')}"


def total_weight(instance: Instance) -> Number:
    return total(habitat.weight for habitat in instance.habitats)
