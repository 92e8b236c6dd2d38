"""The collisions on each site's section of road, as `build --collisions` counts them."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing, built_column
from gbpmodels.support.errors import InputError, quote, raise_faults
from gbpmodels.support.exact import Number, amount_fault, plain_amount, total

# Where the user's sites have a column `collisions` of their own, `build` calls its count so.
COLLISION_KEYS = ("plan_collisions", "collisions")
# Not 1.200, in which the point may part thousands.
_PLAIN_NUMBER = re.compile(r"(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]+(\.[0-9]+)?")


@dataclass(frozen=True)
class SiteCollisions:
    """For each site that has any: its candidate crossings, by position, with their counts.

    The types of structure at one site share its section, so only the best that is built counts.
    """

    sites: Sequence[Mapping[int, Number]]

    @classmethod
    def of(cls, instance: Instance) -> "SiteCollisions":
        stated = {e: _stated(crossing) for e, crossing in enumerate(instance.crossings)}
        counts = {e: count for e, count in stated.items() if count is not None}
        if not counts:
            raise InputError(
                "no crossing has a number of collisions; give `build` a file of them, or "
                "give its crossings a column `collisions`"
            )
        faults = [
            f"crossing {instance.crossings[e].label}: collisions {quote(count)} {why}"
            for e, count in counts.items()
            if (why := amount_fault(count))
        ]
        raise_faults(faults)
        sites: dict[Hashable, dict[int, Number]] = defaultdict(dict)
        for e, count in counts.items():
            if count and instance.crossings[e].status == "candidate":
                sites[site_of(e, instance.crossings[e])][e] = count
        return cls(list(sites.values()))

    @property
    def crossings(self) -> list[int]:
        return [e for site in self.sites for e in site]

    def at(self, plan: Collection[int]) -> Number:
        """The collisions at the sites where the plan builds something."""
        built = set(plan)
        return total(max((site[e] for e in site.keys() & built), default=0) for site in self.sites)


def _stated(crossing: Crossing) -> Number | None:
    """A blank is no count. What is no number is passed on, to be refused with the others."""
    own = {str(key).strip().lower(): value for key, value in crossing.attributes.items()}
    given = next((own[key] for key in COLLISION_KEYS if key in own), None)
    count: Number | None = plain_amount(given)
    if isinstance(count, str):
        text = count.strip()
        return Decimal(text) if _PLAIN_NUMBER.fullmatch(text) else count if text else None
    return count


def site_of(e: int, crossing: Crossing) -> Hashable:
    """`build --structures` names a crossing SITE.STRUCTURE."""
    structure = built_column(crossing, "structure")
    if structure is not None and str(crossing.id).endswith(f".{structure}"):
        return str(crossing.id).removesuffix(f".{structure}")
    return e
