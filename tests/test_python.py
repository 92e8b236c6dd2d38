"""The toolkit as a notebook uses it."""

import inspect
import pickle
import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pyscipopt
import pytest
import typer.main

import gbpmodels
from gbpmodels import Crossing, Habitat, Instance
from gbpmodels.cli.app import app
from tests.geo.drawing import CROSS, box, build, degrees, draw, point, ranges
from tests.truth import EXAMPLES, random_shares, read_rows

HOSTILE = "<img src=x onerror=alert(1)> & $a$"


@pytest.mark.parametrize("name", gbpmodels.__all__)
def test_every_public_name_explains_each_of_its_parameters(name):
    thing = getattr(gbpmodels, name)
    assert thing.__doc__ and not thing.__doc__.startswith(f"{name}(")
    if not (inspect.isclass(thing) and issubclass(thing, Exception | dict | list)):
        assert set(inspect.signature(thing).parameters) <= set(re.findall(r"\w+", thing.__doc__))


def test_build_has_the_flags_and_defaults_of_its_command():
    keywords = inspect.signature(gbpmodels.build).parameters
    flags = {p.name: p.default for p in typer.main.get_command(app).commands["build"].params}
    assert flags.keys() - {"output"} == keywords.keys() - {"progress"}
    assert (flags["snap"], flags["parts"]) == (keywords["snap"].default, "split") == (50, "split")
    assert pickle.loads(pickle.dumps(gbpmodels.build)) is gbpmodels.build


@pytest.mark.parametrize("command", [c.callback.__name__ for c in app.registered_commands])
def test_help_ends_with_an_example_of_flags_that_exist(cli, command):
    page, example = cli(command, "--help").stdout.split("Example:\n")
    assert example.startswith(f"  gbpmodels {command} ")
    assert all(flag in page for flag in re.findall(r" (--?[a-z-]+)", example))
    assert len(re.findall(r"(?m)^  -", page.rpartition("\nOptions:")[2])) <= 8


def test_compare_inspect_and_export_are_the_commands(cli):
    instance = gbpmodels.example()
    found = gbpmodels.compare(instance, ["cut", "packing", "approx"], "highs")
    table = found.to_dataframe()
    assert (list(table["status"]), found.disagreements) == (["optimal", "skipped", "feasible"], ())
    assert table["cost"][0] == found.results[0].cost == 94
    facts = gbpmodels.inspect(instance)
    assert (facts, facts.habitats) == (cli("inspect", "--json"), 8)
    gbpmodels.export(instance, "m.lp")
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem("m.lp")
    model.optimize()
    assert model.getObjVal() == pytest.approx(94)


@pytest.mark.parametrize("seed", range(6))
def test_to_networkx_and_back(seed):
    def essence(instance):
        ends = [sorted([c.source, c.target], key=str) for c in instance.crossings]
        turned = [
            replace(c, source=u, target=v)
            for c, (u, v) in zip(instance.crossings, ends, strict=True)
        ]
        return sorted(map(repr, turned)), instance.patches, instance.habitats

    instance = random_shares(seed)
    graph = instance.to_networkx()
    assert essence(Instance.from_networkx(graph, graph.graph["habitats"])) == essence(instance)


CROSSINGS = {
    "From": [1, 2, 1],
    "To": [2, 3, 3],
    "Cost": np.float32([0.1, 0.2, 9]),
    "road": ["A", None, "B"],
}


@pytest.mark.parametrize(
    "habitats",
    [
        pandas.DataFrame({"species": ["lynx"] * 3 + ["toad"], "patch": [1.0, 2.0, 3.0, 3.0]}),
        pandas.DataFrame({"lynx": [True] * 3, "toad": [0, np.nan, 1]}, index=[1, 2, 3]),
        pandas.DataFrame({"lynx": [1, 1, 1], "toad": [0, 0, 1]}, index=[1, 2, 3])
        .rename_axis(index="patch", columns="species")
        .stack()
        .reset_index(),
        pandas.DataFrame({1: [1, 0], 2: [1, 0], 3: [1, 1]}, index=["lynx", "toad"]),
        pandas.DataFrame(
            {"patch": [1, 2, 3], "lynx": 1, "toad": pandas.array([0, None, 1], "Int64")}
        ).set_index("patch"),
    ],
)
def test_load_takes_dataframes(habitats):
    instance = gbpmodels.load(pandas.DataFrame(CROSSINGS), habitats=habitats)
    assert ranges(instance) == {"lynx": {1, 2, 3}, "toad": {3}}
    assert instance.crossings[:2] == (
        Crossing(1, 2, 0.1, attributes={"road": "A"}),
        Crossing(2, 3, 0.2),
    )


def test_a_bad_cell_of_a_dataframe_is_named():
    crossings = pandas.DataFrame(CROSSINGS | {"Cost": [1, np.nan, 2]})
    with pytest.raises(
        gbpmodels.InputError, match="DataFrame of crossings, row 1: the cost is blank"
    ):
        gbpmodels.load(crossings, habitats=pandas.DataFrame({"species": ["a"], "patch": [1]}))


def test_build_takes_frames_and_results_give_them():
    files = {
        "roads": draw("r.geojson", *CROSS),
        "boundary": draw("a.geojson", box(0, 0, 20, 20)),
        "species": draw(
            "s.geojson", box(0, 11, 20, 20, species="lynx"), point(5, 5, species="lynx")
        ),
        "no_build": draw("n.geojson", box(9, 11, 11, 14)),
    }
    frames = {flag: geopandas.read_file(file) for flag, file in files.items()}
    instance, truth = (gbpmodels.build(**given, cost="price") for given in (frames, files))
    assert (instance.crossings, instance.habitats) == (truth.crossings, truth.habitats)

    result = gbpmodels.solve(instance)
    sites = result.to_geodataframe()
    assert (list(sites["id"]), sites.crs.to_epsg()) == (["1-2", "1-3"], 25832)
    assert list(sites.geometry.x) == list(result.to_dataframe()["site_x"])
    assert result.to_geodataframe("patches").area.sum() == pytest.approx(4e8)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")

    records = pandas.DataFrame([degrees(5, 5), degrees(15, 5)], columns=["lon", "lat"])
    types = pandas.DataFrame({"type": ["tunnel"], "cost": [7], "serves": [["toad"]]})
    assert gbpmodels.solve(build(species={"toad": records}, structures=types)).cost == 7
    with pytest.raises(gbpmodels.InputError, match="no column names the species"):
        build(species=[records, records])
    with pytest.raises(gbpmodels.InputError, match="GeoDataFrame of otter: holds no"):
        build(species={"toad": records, "otter": frames["species"][:0]})
    with pytest.raises(gbpmodels.InputError, match="neither a path nor a DataFrame"):
        build(no_build=frames["no_build"].geometry)


def test_everything_shows_as_a_table_with_text_as_text():
    own = {HOSTILE: HOSTILE}
    crossings = [Crossing("a", HOSTILE, 2, attributes=own), Crossing("a", HOSTILE, 2)]
    instance = Instance(crossings, [Habitat(HOSTILE, ["a", HOSTILE])], name=HOSTILE)
    others = gbpmodels.alternatives(instance)
    plans = [
        gbpmodels.solve(instance),
        gbpmodels.budget(instance, 2),
        gbpmodels.importance(instance),
    ]
    plans += [others, others.plans[0], gbpmodels.verify(instance, crossings[:1])]
    for thing in (
        instance,
        *plans,
        gbpmodels.budget_curve(instance, [0, 2]),
        gbpmodels.target_curve(instance, [0.5, 1]),
        gbpmodels.inspect(instance),
        gbpmodels.compare(instance, "cut", "highs"),
    ):
        html = thing._repr_html_()
        assert "<table>" in html and "<img" not in html and len(thing.to_dataframe())
    assert all("&lt;img" in plan._repr_html_() for plan in plans)
    none = gbpmodels.solve(instance, forbid=[("a", HOSTILE)])
    assert "&lt;img" in none._repr_html_() and none.to_dataframe().empty
    assert "infeasible" in none._repr_html_()
    assert list(instance.to_dataframe()["status"]) == ["candidate"] * 2


@pytest.mark.parametrize(
    ("ask", "command"),
    [
        (lambda i: gbpmodels.solve(i, exclude=["lynx"]), "run --exclude lynx"),
        (lambda i: gbpmodels.budget(i, 40), "budget --budget 40"),
        (lambda i: gbpmodels.budget_curve(i, [20, 94]), "budget --budget 20,94"),
        (lambda i: gbpmodels.target_curve(i, [0.2, 1]), "run --target 0.2,1"),
        (gbpmodels.importance, "importance"),
        (lambda i: gbpmodels.alternatives(i, count=2), "alternatives --count 2"),
    ],
)
def test_save_plan_writes_what_the_command_does(cli, ask, command):
    instance = gbpmodels.example()
    gbpmodels.save_plan(instance, ask(instance), "ours.csv")
    cli(*command.split(), "-o", "theirs.csv")
    assert read_rows("ours.csv") == read_rows("theirs.csv") != []


def test_save_plan_refuses_what_is_no_plan():
    instance = gbpmodels.example()
    with pytest.raises(gbpmodels.InputError, match="is infeasible, so there is no plan"):
        gbpmodels.save_plan(instance, gbpmodels.solve(instance, max_cost=1), "plan.csv")
    with pytest.raises(gbpmodels.InputError, match="is no plan"):
        gbpmodels.save_plan(instance, instance, "plan.csv")
    other = replace(instance, crossings=instance.crossings[::-1])
    with pytest.raises(gbpmodels.InputError, match="of another instance"):
        gbpmodels.save_plan(other, gbpmodels.solve(instance), "plan.csv")


def test_a_verdict_shows_one_of_two_equal_sites(cli):
    instance = Instance([Crossing("a", "b"), Crossing("a", "b")], [Habitat("toad", "ab")])
    verdict = gbpmodels.verify(instance, instance.crossings[:1])
    assert len(verdict.to_dataframe()) == verdict.to_dict()["cost"] == 1


def test_a_curve_is_a_list_with_a_plot():
    curve = gbpmodels.budget_curve(gbpmodels.example(), [0, 94])
    assert list(curve.to_dataframe()["weight"]) == [plan.weight for plan in curve] == [0, 21]
    assert list(curve.plot().axes[0].lines[0].get_xdata()) == [0, 94]
    sites = curve.to_geodataframe()
    assert len(sites) == sites.geometry.count() == sites["built_at_94"].sum() == 19
    assert not sites["built_at_0"].any()


def test_an_instance_counts_its_crossings_without_open_land():
    way = Crossing("b", "c", status="existing", distance_m=100)
    instance = Instance([Crossing("a", "b"), way], [Habitat("toad", "abc")], name="Fen")
    assert repr(instance) == "<Instance Fen: 3 zones, 1 crossing, 1 species>"


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"zonesize": 1000}, TypeError, r'build\(\).*did you mean "zone_size"'),
        ({"zone_size": "1km"}, gbpmodels.InputError, 'zone_size="1km" should be a number of m'),
        ({"min_records": "2"}, gbpmodels.InputError, 'min_records="2" should be 1, 2'),
        ({"bbox": "9,49"}, gbpmodels.InputError, "should be four numbers"),
    ],
)
def test_build_names_a_wrong_keyword_or_value(keywords, error, message):
    with pytest.raises(error, match=message):
        gbpmodels.build("roads.gpkg", **keywords)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda i: gbpmodels.load(pandas.DataFrame(CROSSINGS), habitats={}), "habitats: a dict is"),
        (lambda i: gbpmodels.compare(i, ["cut", len]), "by their names"),
        (lambda i: gbpmodels.solve(i, gbpmodels.Algorithm(len, [])), "goes by its name"),
        (lambda i: gbpmodels.verify(i, gbpmodels.solve(i)), "result.crossings"),
        (lambda i: gbpmodels.save_plan(gbpmodels.solve(i), i, "p.csv"), "is not an Instance"),
        (lambda i: gbpmodels.save("i.json", i), "is not an Instance"),
        (lambda i: Instance([(0, 1, 2)]), "is not a gbpmodels.Crossing"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, message):
    with pytest.raises(gbpmodels.InputError, match=message):
        call(gbpmodels.example())


def test_numbers_of_numpy_and_decimals_are_numbers():
    numbers = {"vertices": 30, "count": 3, "size": 4, "seed": 1}
    instance = gbpmodels.generate(**{name: np.int64(n) for name, n in numbers.items()})
    assert instance == gbpmodels.generate(**numbers)
    assert gbpmodels.alternatives(instance, count=np.int64(1), differ=np.int8(2)).plans
    crossings = pandas.DataFrame({"from": [1], "to": [2], "cost": [Decimal("1.100")]})
    habitats = pandas.DataFrame({"species": ["a"], "patch": [1]})
    assert gbpmodels.load(crossings, habitats=habitats).crossings[0].cost == 1.1


def test_numpys_numbers_are_taken_wherever_pythons_are():
    ids, costs = np.array([1, 2]), np.array([3.3], np.float32)
    crossing = gbpmodels.Crossing(*ids, costs[0], id=np.int8(7), serves=np.array(["deer"]))
    patches = [gbpmodels.Patch(k, np.int64(0), np.float32(0.1)) for k in ids]
    instance = gbpmodels.Instance(
        [crossing], [gbpmodels.Habitat("deer", ids, np.int64(2))], patches
    )
    gbpmodels.save(instance, "i.json")
    assert gbpmodels.load("i.json") == instance
    how = {"seed": np.int64(1), "time_limit": np.float32(9), "threads": np.int64(1)}
    assert gbpmodels.solve(instance, require=[np.int64(7)], max_cost=np.int64(4), **how).cost == 3.3
    assert gbpmodels.budget(instance, np.int64(4)).weight == 2


def test_a_fraction_keeps_more_digits_than_a_float_holds():
    tiny = Fraction(1, 10**20)
    path = [Crossing(0, 1, 1), Crossing(1, 2, tiny)]
    instance = Instance(path, [Habitat("deer", range(3))])
    assert gbpmodels.budget(instance, 1 + tiny).connected == ("deer",)
    assert gbpmodels.solve(instance, max_cost=1 + tiny).indices == (0, 1)
    assert gbpmodels.solve(instance, max_cost=1 + tiny / 2).status == "infeasible"
    assert gbpmodels.verify(instance, path, budget=1 + tiny).valid
    assert not gbpmodels.verify(instance, path, budget=1 + tiny / 2).valid

    pair = Instance([Crossing(0, 1, 1 + tiny), Crossing(0, 1, 1)], [Habitat("deer", [0, 1])])
    assert gbpmodels.solve(pair).cost == 1
    assert gbpmodels.solve(pair, target=Fraction(1, 2)).cost == 0
    assert gbpmodels.solve(pair, target=Fraction(1, 2) + tiny).cost == 1
    habitat = Habitat("deer", [0], weight=1 + tiny, amounts=[1 + tiny])
    assert habitat.weight == habitat.amounts[0] == Decimal("1.00000000000000000001")
    assert Crossing(0, 1, Fraction(1, 3)).cost == 1 / 3


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_plan_file_is_read_back(suffix):
    instance = gbpmodels.example()
    result = gbpmodels.solve(instance)
    gbpmodels.save_plan(instance, result, f"plan.{suffix}")
    plan = gbpmodels.load_plan(instance, f"plan.{suffix}")
    assert (plan.indices, plan.cost, plan.unconnected) == (result.indices, 94, ())
    assert gbpmodels.verify(instance, plan.crossings).valid
    assert len(plan.to_dataframe()) == 19
    assert "94" in plan._repr_html_()
    for again in ("again.json", "again.csv", "again.html"):
        gbpmodels.save_plan(instance, plan, again)
    assert read_rows("again.csv") == [
        {key: str(value) for key, value in row.items()}
        for row in result.to_dataframe().to_dict("records")
    ]
    assert gbpmodels.load_plan(instance, "again.json").indices == result.indices
    Path("other.csv").write_text("source,target\nAlder,Nowhere\n")
    with pytest.raises(gbpmodels.InputError, match=r"other\.csv.*Nowhere"):
        gbpmodels.load_plan(instance, "other.csv")


def test_a_suite_runs_from_python(cli):
    Path("s.yaml").write_text(
        "instances: [{generate: {vertices: 30, count: 3}}]\n"
        "contenders: [{formulation: heuristic}, {formulation: approx}]"
    )
    heard = []
    found = gbpmodels.bench("s.yaml", output="t.md", progress=lambda *done: heard.append(done))
    assert heard == [(0, 2), (1, 2), (2, 2)]
    frame = found.to_dataframe()
    assert list(frame["formulation"]) == ["heuristic", "approx"]
    assert list(frame["vertices"]) == [30, 30]
    assert found.tables[0].title in Path("t.md").read_text()
    assert cli("bench", "s.jsonl", "--json") == gbpmodels.bench("s.jsonl").to_dict()


def test_booleans_stay_booleans_and_text_stays_text():
    crossings = pandas.DataFrame(
        {
            "from": ["a", "b"],
            "to": ["b", "c"],
            "fenced": [True, False],
            "lit": pandas.array([None, True], dtype="boolean"),
            "answer": ["True", "False"],
        }
    )
    instance = gbpmodels.load(
        crossings, habitats=pandas.DataFrame({"toad": [True] * 3}, list("abc"))
    )
    gbpmodels.save(instance, "i.xlsx")
    for own in (instance, gbpmodels.load("i.xlsx")):
        first, second = (crossing.attributes for crossing in own.crossings)
        assert first["fenced"] is second["lit"] is True
        assert (second["fenced"] is False, "lit" in first, first["answer"]) == (True, False, "True")
    kinds = gbpmodels.solve(instance).to_dataframe().dtypes
    assert (kinds["fenced"], kinds["lit"]) == (bool, "boolean")


def test_a_plan_stores_a_plug_ins_options(cli):
    solvers = EXAMPLES / "requirements" / "solvers.yaml"
    instance = gbpmodels.example()
    result = gbpmodels.solve(instance, "reach", options={"d": 3}, solvers=solvers)
    gbpmodels.save(instance, "i.json")
    gbpmodels.save_plan(instance, result, "p.json")
    assert result.options == result.to_dict()["options"] == {"d": 3}
    assert "with its d=3" in cli("verify", "i.json", "p.json", "--solvers", solvers).stderr
    cli("verify", "i.json", "p.json", "--solvers", solvers, "--option", "d=1", code=1)


def test_usual_slips_get_a_clear_error():
    instance = gbpmodels.example()
    gbpmodels.save_plan(instance, gbpmodels.budget_curve(instance, [0, 5]), "c.json")
    Path("p.csv").write_text("name\nAlder-Elm\n")
    for call, argument, message in [
        (gbpmodels.budget_curve, "40", "a list of numbers"),
        (gbpmodels.target_curve, 0.9, "a list of numbers"),
        (gbpmodels.budget, [1, 2], "budget_curve takes several"),
        (gbpmodels.verify, "p.json", "load_plan reads"),
        (gbpmodels.load_plan, "c.json", "this is a curve"),
        (gbpmodels.load_plan, "p.csv", "rename yours"),
    ]:
        with pytest.raises(gbpmodels.InputError, match=message):
            call(instance, argument)


def test_a_race_passes_options_to_an_objective(cli):
    Path("mine.py").write_text(
        "from gbpmodels.planning.budget.habitats_objective import MostHabitats\n"
        "class Few(MostHabitats):\n"
        "    def __init__(self, instance, *, target=1.0):\n"
        "        super().__init__(instance.with_target(target))\n"
    )
    Path("mine.yaml").write_text("objectives: {few: {plugin: 'mine.py:Few'}}")
    asked = ["--budget", 0, "--objective", "few", "--solvers", "mine.yaml", "--backend", "highs"]
    (row,) = cli("compare", *asked, "--option", "target=0.01", "--json")["rows"]
    assert row["weight"] == 21
    Path("low.yaml").write_text(
        "objectives: {few: {plugin: 'mine.py:Few', options: {target: 0.01}}}"
    )
    gbpmodels.save(gbpmodels.example(), "i.json")
    plan = cli("budget", *asked[:4], "--solvers", "low.yaml", "--json", "-o", "p.json")
    assert plan["options"] == {"target": 0.01}
    assert cli("verify", "i.json", "p.json", *asked[:6], "--json")["weight"] == 21
    Path("s.yaml").write_text(
        "solvers: mine.yaml\nobjective: few\ninstances: [{files: i.json, budget: 0}]\n"
        "contenders: [{name: a}, {name: b, options: {target: 0.01}}]"
    )
    found = gbpmodels.bench("s.yaml")
    assert ([run["weight"] for run in found.runs], found.disagreements) == ([0, 21], [])
