"""A landscape: patches, the crossings that could join them, and the habitats to connect."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from gbpmodels.landscape.checks import check_instance
from gbpmodels.support.exact import Number, plain

if TYPE_CHECKING:
    import networkx as nx

Id = str | int
Geometry = Mapping[str, Any]
CrossingStatus = Literal["candidate", "existing", "forbidden"]


@dataclass(frozen=True, slots=True)
class Patch:
    """A piece of land between roads. Coordinates and geometry are in the instance's CRS."""

    id: Id
    x: float | None = None
    y: float | None = None
    geometry: Geometry | None = field(default=None, hash=False, repr=False)
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Crossing:
    """A site where two patches could be joined, or already are."""

    source: Id
    target: Id
    cost: Number = 1
    status: CrossingStatus = "candidate"
    id: Id | None = None
    geometry: Geometry | None = field(default=None, hash=False, repr=False)
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def label(self) -> str:
        """The id, or else the two ends."""
        return f"{self.source}-{self.target}" if self.id is None else str(self.id)


@dataclass(frozen=True, slots=True)
class Habitat:
    """The patches that a species lives on. The weight counts only under a budget."""

    name: str
    patches: tuple[Id, ...]
    weight: Number = 1
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "patches", tuple(self.patches))


@dataclass(frozen=True, repr=False)
class Instance:
    """A checked, immutable landscape. Without `patches`, the crossings' ends are the patches."""

    crossings: tuple[Crossing, ...]
    habitats: tuple[Habitat, ...] = ()
    patches: tuple[Patch, ...] = ()
    name: str | None = None
    crs: str | None = None
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for part in ("crossings", "habitats", "patches"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        ids = check_instance(self.patches, self.crossings, self.habitats)
        if not self.patches:
            object.__setattr__(self, "patches", tuple(map(Patch, ids)))

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name or 'without a name'}: {len(self.patches)} patches, "
            f"{len(self.crossings)} crossings, {len(self.habitats)} habitats>"
        )

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        habitats: Mapping[str, Iterable[Any]] | Iterable[Habitat | Iterable[Any]],
        *,
        cost: str = "cost",
    ) -> Instance:
        """Take nodes as patches and edges as crossings, priced by the attribute `cost`.

        Habitats are node collections, by name or in a list. A node that is neither a string
        nor an integer, such as a grid's `(0, 1)`, gets its text as id.
        """
        from gbpmodels.landscape.records import instance_from_graph

        named = habitats.items() if isinstance(habitats, Mapping) else enumerate(habitats, 1)
        listed = [
            nodes
            if isinstance(nodes, Habitat)
            else Habitat(str(name), tuple(dict.fromkeys(map(as_id, nodes))))
            for name, nodes in named
        ]
        return instance_from_graph(graph, listed, cost)


def as_id(node: object) -> Id:
    value = plain(node)
    return value if isinstance(value, int) and not isinstance(value, bool) else str(value)
