"""A plan as one HTML page that needs nothing else: a map, the species, and the crossings."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from gbpmodels.formats.delimited import cell_text, header_of
from gbpmodels.formats.writing import write_text
from gbpmodels.report import style
from gbpmodels.report.plan_view import PlanView
from gbpmodels.report.scene import Points, Scene, map_scale, scene_of
from gbpmodels.report.words import share_text

CANVAS = 100_000
MOST_LABELLED_PATCHES = 200
_HEADINGS = {
    "source": "From patch",
    "target": "To patch",
    "stretch_m": "Stretch (m)",
    "species": "Used by",
}


class _Canvas:
    """Whole numbers with y pointing down, which keep the page small."""

    def __init__(self, scene: Scene, squeeze: float) -> None:
        low, high = scene.bounds
        self.origin = np.array([low[0], high[1]])
        self.unit = float(((high - low) * [squeeze, 1]).max()) / CANVAS
        self.factor = np.array([squeeze, -1]) / self.unit
        self.width, self.height = self.place(np.array([high[0], low[1]]))

    def place(self, points: Points) -> Any:
        return ((points - self.origin) * self.factor).round().astype(int).tolist()

    def room(self, rings: Sequence[Points] | None) -> int:
        """How wide a patch is where it is narrowest, to tell when its label fits."""
        return (
            int(np.abs(np.ptp(np.vstack(rings), axis=0) * self.factor).min()) if rings else CANVAS
        )

    def path(self, lines: Iterable[Points]) -> str:
        return "".join("M" + " ".join(f"{x},{y}" for x, y in self.place(line)) for line in lines)


def write_html(view: PlanView, path: Path) -> None:
    instance, scene = view.instance, scene_of(view.instance)
    squeeze, in_metres = map_scale(instance, scene)
    canvas = _Canvas(scene, squeeze)
    colours, most_species = style.land_colours(view)
    roles, scales = style.roles(view), style.marker_scales(view)
    patch_number = {patch.id: k for k, patch in enumerate(instance.patches)}
    used_by: dict[str, list[int]] = {habitat.name: [] for habitat in instance.habitats}
    for e, names in view.users.items():
        for name in names:
            used_by[name].append(e)
    patches = [
        {
            "id": patch.id,
            "number": patch_number[patch.id],
            "at": canvas.place(scene.centres[patch.id]),
            "outline": canvas.path(scene.outlines.get(patch.id, ())),
            "room": canvas.room(scene.outlines.get(patch.id)),
            "colour": colours[patch.id],
        }
        for patch in instance.patches
    ]
    markers = [
        {
            "number": e,
            "label": instance.crossings[e].label,
            "role": role,
            "at": canvas.place(scene.sites[e]),
            "path": canvas.path(scene.paths[e]),
            "scale": round(scales.get(e, 1), 2),
        }
        for e, role in roles.items()
    ]
    species = [
        {"patches": [patch_number[p] for p in habitat.patches], "crossings": used_by[habitat.name]}
        for habitat in instance.habitats
    ]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gbpmodels.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    page = environment.get_template("report.html").render(
        view=view,
        style=style,
        share_text=share_text,
        canvas=canvas,
        patches=patches,
        markers=markers,
        roles=[role for role in style.LABELS if role in roles.values()],
        roads=canvas.path(line for lines in scene.paths for line in lines),
        is_map=bool(scene.outlines),
        labelled=len(patches) <= MOST_LABELLED_PATCHES,
        most_species=most_species,
        data={
            "species": species,
            "metres": canvas.unit if in_metres else None,
            "crowding": style.crowding(len(roles)),
        },
        **_table(view),
    )
    write_text(path, page)


def _table(view: PlanView) -> dict[str, Any]:
    records = view.table()
    keys = [key for key in header_of(records) if key != "geometry"]
    numeric = [
        all(isinstance(record.get(key), int | float | None) for record in records) for key in keys
    ]
    headings = [
        _HEADINGS.get(key, key.replace("_", " ").capitalize() if key.islower() else key)
        for key in keys
    ]
    rows = [
        (e, [_shown(key, record.get(key)) for key in keys])
        for e, record in zip(view.table_order, records, strict=True)
    ]
    return {"headings": headings, "numeric": numeric, "rows": rows}


def _shown(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key == "share_lost" and isinstance(value, float):
        return share_text(value)
    if key in ("site_x", "site_y") and isinstance(value, float) and abs(value) > 1000:
        return f"{value:.0f}"
    return cell_text(value)
