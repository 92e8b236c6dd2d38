"""`build`, which says what to install where the extra `geo` is missing."""

from typing import Any

from gbpmodels.geo.recipe import Files, Recipe
from gbpmodels.landscape.instance import Instance
from gbpmodels.support.extras import require_extra


def build(roads: Files, **choices: Any) -> Instance:
    """Make an instance from maps. The keywords are the flags of `gbpmodels build`."""
    recipe = Recipe(roads, **choices)
    require_extra("geo", "build")
    from gbpmodels.geo.assembly import assemble

    return assemble(recipe)
