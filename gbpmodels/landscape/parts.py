"""The parts of a landscape: patches, crossings and habitats."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from gbpmodels.support.exact import Number, plain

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


def as_id(node: object) -> Id:
    value = plain(node)
    return value if isinstance(value, int) and not isinstance(value, bool) else str(value)
