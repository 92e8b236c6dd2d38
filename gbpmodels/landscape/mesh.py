"""The effective mesh size (Jaeger 2000): the area that an animal can expect to reach."""

import math
from collections.abc import Iterable, Sequence

from gbpmodels.landscape.connectivity import Network
from gbpmodels.landscape.instance import Instance, with_existing
from gbpmodels.landscape.parts import Crossing, Habitat

# A habitat's `amount_unit` where its amounts are areas.
AREA_UNIT = "km2"


def mesh_size(areas: Iterable[float]) -> float:
    """The sum of the pieces' squared areas, over the whole area."""
    areas = list(areas)
    return math.fsum(area * area for area in areas) / math.fsum(areas)


def mesh_of(parts: Sequence[Habitat], network: Network) -> float | None:
    """For the habitats of one species, in km2. None unless their amounts are areas."""
    if not all(h.amounts and h.attributes.get("amount_unit") == AREA_UNIT for h in parts):
        return None
    return mesh_size(area for part in parts for area, _ in network.weighed_pieces(part))


def mesh_of_land(instance: Instance, built: Sequence[Crossing]) -> float | None:
    """For all the land, joined by the crossings that serve every species."""
    areas = [patch.attributes.get("area_km2") for patch in instance.patches]
    known = tuple(a for a in areas if isinstance(a, int | float) and 0 <= a < math.inf)
    if len(known) < len(areas) or not any(known):
        return None
    everyone = {habitat.species for habitat in instance.habitats}
    there = with_existing(instance, built)
    network = Network(
        Crossing(c.source, c.target) for c in there if c.serves is None or everyone <= set(c.serves)
    )
    ids = tuple(patch.id for patch in instance.patches)
    return mesh_of([Habitat("land", ids, 1, {"amount_unit": AREA_UNIT}, known)], network)
