"""The parts of a landscape: patches, crossings and habitats."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from operator import attrgetter
from typing import Any, Literal

from gbpmodels.support.exact import Number, plain, plain_amount

Id = str | int
Geometry = Mapping[str, Any]
CrossingStatus = Literal["candidate", "existing", "forbidden"]
_PYTHONS_OWN = frozenset([str, int, float, type(None)])
_CROSSING_NUMBERS = (
    *("source", "target", "cost", "id", "site_score"),
    *("distance_m", "permeability", "effectiveness"),
)
_numbers_of_crossing = attrgetter(*_CROSSING_NUMBERS)


@dataclass(frozen=True, slots=True)
class Patch:
    """A piece of land between roads.

    Args:
        id: A string or an integer.
        x, y: A point in it, in the instance's CRS.
        geometry: Its outline as GeoJSON, in the same CRS.
        attributes: Your own, which come back in the outputs.
    """

    id: Id
    x: float | None = None
    y: float | None = None
    geometry: Geometry | None = field(default=None, hash=False, repr=False)
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if not {type(self.id), type(self.x), type(self.y)} <= _PYTHONS_OWN:
            _convert(self, plain, "id", "x", "y")


@dataclass(frozen=True, slots=True)
class Crossing:
    """A site where two patches could be joined, or already are.

    Args:
        source, target: The ids of the two patches, in either order.
        cost: Its price, 0 or more.
        status: "candidate", "existing" or "forbidden".
        id: A name of its own, if it has one.
        geometry: GeoJSON, in the instance's CRS.
        attributes: Your own, which come back in the outputs.
        serves: The habitats or species that can use it; None means all.
        site_score: From 0 to 1, how good a place it is. It decides among equally cheap plans.
        distance_m: The way between the centres of its two patches, in metres.
        permeability: The chance of getting across with nothing built.
        effectiveness: The chance with it built or existing, for the species that it serves.
    """

    source: Id
    target: Id
    cost: Number = 1
    status: CrossingStatus = "candidate"
    id: Id | None = None
    geometry: Geometry | None = field(default=None, hash=False, repr=False)
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)
    serves: tuple[str, ...] | None = None
    site_score: Number = 1
    distance_m: Number = 0
    permeability: Number = 0
    effectiveness: Number = 1

    def __post_init__(self) -> None:
        if not _PYTHONS_OWN.issuperset(map(type, _numbers_of_crossing(self))):
            _convert(self, plain_amount, *_CROSSING_NUMBERS)
        serves: object = self.serves
        if hasattr(serves, "tolist"):
            serves = serves.tolist()
        if isinstance(serves, list | set | frozenset):
            ordered = serves if isinstance(serves, list) else sorted(serves, key=str)
            object.__setattr__(self, "serves", tuple(ordered))

    def is_for(self, habitat: "Habitat") -> bool:
        return self.serves is None or habitat.name in self.serves or habitat.species in self.serves

    @property
    def has_distance(self) -> bool:
        """Whether it says anything of how a species gets across."""
        return (self.distance_m, self.permeability, self.effectiveness) != (0, 0, 1)

    @property
    def is_site(self) -> bool:
        """False for a mere way between two zones: open land, or a road with no site on it.

        That is an edge with a distance, where nothing can be built, and of which nothing is said.
        """
        is_way = bool(self.distance_m) and self.status != "candidate"
        is_described = self.id is not None or self.serves is not None or bool(self.attributes)
        return not is_way or is_described or self.effectiveness != 1

    @property
    def label(self) -> str:
        """The id, or else the two ends."""
        return f"{self.source}-{self.target}" if self.id is None else str(self.id)


@dataclass(frozen=True, slots=True)
class Habitat:
    """The patches that a species lives on.

    Args:
        name: Unique within the instance.
        patches: Their ids.
        weight: What connecting it is worth; it counts only under a budget.
        attributes: Your own, which come back in the outputs.
        amounts: One number for each patch, such as its area; None means 1 each.
        target_share: How much of that a plan must bring into one piece. At 1, every patch.
        dispersal_m: The distance over which the species' chance of arriving halves, in metres.
    """

    name: str
    patches: tuple[Id, ...]
    weight: Number = 1
    attributes: Mapping[str, Any] = field(default_factory=dict, hash=False)
    amounts: tuple[Number, ...] | None = None
    target_share: Number = 1
    dispersal_m: Number | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "patches", tuple(self.patches))
        if not _PYTHONS_OWN.issuperset(map(type, self.patches)):
            object.__setattr__(self, "patches", tuple(map(plain, self.patches)))
        _convert(self, plain_amount, "name", "weight", "target_share", "dispersal_m")
        if isinstance(self.amounts, Iterable) and not isinstance(self.amounts, str | Mapping):
            object.__setattr__(self, "amounts", tuple(map(plain_amount, self.amounts)))

    @property
    def species(self) -> str:
        """Where a range falls into several habitats, the name that they share."""
        return str(self.attributes.get("part_of", self.name))


def habitat_of_terminals(name: str, patches: Sequence[Id], terminals: Collection[Id]) -> Habitat:
    """The Steiner tree problem: an amount of 1 on each terminal, and a target that spares none."""
    target = 1 - Decimal(10) ** -len(str(len(terminals)))
    amounts = tuple(int(patch in terminals) for patch in patches)
    return Habitat(name, tuple(patches), amounts=amounts, target_share=target)


def _convert(part: object, convert: Callable[[object], Any], *names: str) -> None:
    for name in names:
        object.__setattr__(part, name, convert(getattr(part, name)))


def as_id(node: object) -> Id:
    value = plain(node)
    return value if isinstance(value, int) and not isinstance(value, bool) else str(value)


def built_column(crossing: Crossing, name: str) -> Any:
    """What `build` has said of a site, or None. If the user had the name, ours has a prefix."""
    return crossing.attributes.get(f"plan_{name}", crossing.attributes.get(name))
