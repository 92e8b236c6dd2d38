"""Invented files as people save them, each of which was once misread or refused."""

import re
import shutil
from collections import Counter

import pytest

import gbpmodels
from tests.truth import DATA

BOX = "--roads roads.geojson --bbox 10,50,10.3,50.2"
TABLES = "convert c.csv --habitats h.csv"


@pytest.fixture
def run_in(cli):
    def run(folder, command, code=0):
        shutil.copytree(DATA / "field" / folder, ".", dirs_exist_ok=True)
        words = command.split() + ["-o", "made.json"] * command.startswith(("build", "convert"))
        return " ".join(cli(*words, code=code).output.split())

    return run


def made():
    """The number of patches of each species, and the least cost."""
    instance, sizes = gbpmodels.load("made.json"), Counter()
    for habitat in instance.habitats:
        sizes[habitat.species] += len(habitat.patches)
    return dict(sizes), gbpmodels.solve(instance).cost


@pytest.mark.parametrize(
    "file",
    [
        *(f"absences-counted/{name}.csv" for name in ("count", "zerofill", "pa", "notdetected")),
        *(f"presence-na/{name}.csv" for name in ("na", "blank")),
        *(f"flagged-records/{name}.csv" for name in ("fossil", "zoo", "outlier", "obscured")),
        *(f"coordinates-not-numbers/{name}.csv" for name in ("grid", "wkt", "dms")),
        "flagged-records/uncertain.csv",
        "species-na/records.csv",
        "dwca-headerless/archive.zip",
    ],
)
def test_the_vole_lives_on_two_patches_of_three(run_in, file):
    folder, name = file.split("/")
    run_in(folder, f"build {BOX} --species {name}")
    assert made() == ({"Moss vole": 2}, 1)


@pytest.mark.parametrize(
    ("folder", "command", "sizes", "cost", "says"),
    [
        ("flagged-records", f"build {BOX} --species zoo.csv --keep captive", [3], 2, ""),
        ("flagged-records", f"build {BOX} --species uncertain.csv --keep all", [3], 2, ""),
        ("iucn-codes", "build --roads r.geojson --species s.geojson", [1], 0, "--keep vagrant"),
        ("one-species-two-names", f"build {BOX} --species a.csv --species b.csv", [2], 1, "one sp"),
        ("one-species-two-names", f"build {BOX} --species case.csv", [3], 2, "one species"),
        ("dwca-ipt-quote", "build --roads r.geojson --species s.zip", [3], 2, ""),
        ("no-species-column", f"build {BOX} --species moss_vole.csv", [2], 1, '"moss_vole"'),
        ("wide-atlas", f"build {BOX} --species atlas.csv", [2, 2], 2, "atlas of 2 species"),
        ("range-part-overlap", f"build {BOX} --species range.geojson", [2], 1, ""),
        ("record-count", f"build {BOX} --species range.geojson", [2], 1, "range.geojson 1 1 W"),
        ("median-strips", f"build {BOX[:-1]}4 --species range.geojson", [2], 1, "2 patches"),
        ("sea-as-land", f"build {BOX[:-1]}3 --species vole.csv", [1], 0, "R1.*--boundary"),
        ("existing-as-table", f"build {BOX} --species vole.csv --existing bridges.csv", [2], 0, ""),
        (
            "skipped-sites-unnamed",
            f"build {BOX} --existing bridges.geojson",
            [],
            0,
            r"dge \(6\d\d m",
        ),
        (
            "sites-status",
            "build --roads r.geojson --sites s.geojson --species sp.csv",
            [2, 2],
            0,
            "Lynx stays cut",
        ),
        ("matrix-name-col", TABLES, [2, 2], 30, ""),
        ("pandas-matrix-index", TABLES, [2, 2], 30, ""),
        ("hab-melt", TABLES, [2], 10, '"value"'),
        ("both-directions", TABLES, [3], 30, "both directions"),
        ("patch-case", TABLES, [3], 60, '"B" and "b"'),
        ("status-yes-col", TABLES, [3], 30, '--column "existing=existing"'),
        ("status-yes-col", f"{TABLES} --column existing=existing", [3], 20, ""),
        ("r-na-status", TABLES, [3], 10, ""),
        ("x-merged-title", "convert b.xlsx", [3], 11, ""),
        ("x-two-row-header", "convert b.xlsx", [3], 20, ""),
        ("marxan-dat", "convert bound.dat --habitats puvspr.dat", [2], 1, "cost=boundary"),
        ("gm-default-all", "convert g.graphml --habitats h.csv", [3], 10, ""),
        ("gm-string-cost", "convert g.graphml --habitats h.csv", [3], 10, ""),
        ("gm-igraph", "convert g.graphml --habitats h.csv", [3], 7, "names are taken as their ids"),
    ],
)
def test_the_right_plan(run_in, folder, command, sizes, cost, says):
    assert re.search(says, run_in(folder, command))
    found, least = made()
    assert (sorted(found.values()), least) == (sizes, cost)


@pytest.mark.parametrize(
    ("folder", "roads", "patches"),
    [
        *(
            ("geodatabase", f"roads.{s} --bbox 10,50,10.3,50.2", 3)
            for s in ("gdb", "gdb.zip", "kmz", "gml")
        ),
        ("geojson-list-prop", "r.geojson::highway=motorway --bbox 9,50,9.2,50.2", 4),
        ("gpkg-srs-1", "r.gpkg --assume-crs EPSG:25832", 4),
        ("osm-unsorted", "r.osm", 4),
        ("osm-josm-deleted", "r.osm", 4),
        (
            "zip-same-name",
            "r.zip::north/roads.shp --roads r.zip::south/roads.shp --bbox 9,50,9.2,50.2",
            6,
        ),
    ],
)
def test_the_right_patches(run_in, folder, roads, patches):
    assert f": {patches} patches" in run_in(folder, f"build --roads {roads}")


@pytest.mark.parametrize(
    ("folder", "command", "code", "says"),
    [
        ("sp-one-outlier", "build --roads r.geojson --species s.csv", 2, "row 4.*not in degrees"),
        ("zip-same-name", "build --roads r.zip", 2, "south/roads.shp.*north/roads.shp"),
        ("antimeridian", "build --roads r.geojson", 2, "180th meridian"),
        ("hab-german", TABLES, 2, '"Art" and "Flaeche".*--column'),
        ("xls", "convert c.csv --habitats b.xls", 2, r"save it as \.xlsx"),
        ("plan-built-col", "verify c.csv p.csv --habitats h.csv", 1, "not valid"),
        ("plan-float-ids", "verify c.csv p.csv --habitats h.csv", 0, "by 2 crossings for 30"),
    ],
)
def test_the_right_verdict(run_in, folder, command, code, says):
    assert re.search(says, run_in(folder, command, code))


def test_a_shapefile_in_a_code_page_that_it_does_not_state(run_in):
    command = "build --roads r.geojson --species s.shp"
    assert "give --encoding" in run_in("shp-cp1250-nocpg-enc", command)
    run_in("shp-cp1250-nocpg-enc", f"{command} --encoding cp1250")
    assert made()[0] == {"Żubr łąka": 2}


def test_a_species_that_no_build_cuts_is_named_in_every_plan(run_in, cli, tmp_path):
    said = "Moss vole stays cut apart whatever is built: --no-build"
    command = f"build {BOX} --species vole.csv --no-build reserve.geojson"
    assert said in run_in("no-build-splits-species", command)
    for question in ("run", "budget --budget 1", "alternatives", "importance"):
        arguments = [*question.split(), "made.json"]
        assert said in cli(*arguments, "-o", "plan.html").output
        assert said in (tmp_path / "plan.html").read_text("utf-8")
        assert said in " ".join(cli(*arguments, "--json")["notes"])
    assert said in cli("run", "made.json", "--target", "0.5,1").output
