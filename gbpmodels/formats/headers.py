"""The usual headers of each column that we read, best first."""

CROSSING_HEADERS = {
    "source": (
        "source",
        "from",
        "u",
        "from_patch",
        "patch_a",
        "patch_1",
        "id1",
        "source_id",
        "from_id",
        "node1",
    ),
    "target": (
        "target",
        "to",
        "v",
        "to_patch",
        "patch_b",
        "patch_2",
        "id2",
        "target_id",
        "to_id",
        "node2",
    ),
    "cost": ("cost", "costs", "price"),
    "status": ("status",),
    "id": ("id", "crossing_id", "crossing"),
    "serves": ("serves",),
    "site_score": ("site_score",),
}
HABITAT_HEADERS = {
    "species": ("species", "habitat", "species_name", "scientific_name", "taxon", "name"),
    "patch": ("patch", "patch_id", "node", "node_id", "vertex", "patches", "nodes"),
    "weight": ("weight",),
    "amount": ("amount",),
    "target_share": ("target_share",),
}
PATCH_HEADERS = {
    "patch_id": ("id", "patch", "patch_id", "node"),
    "x": ("x", "longitude", "lon", "easting"),
    "y": ("y", "latitude", "lat", "northing"),
}
