import math
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

import gbpmodels
from gbpmodels import Instance, generate
from tests.truth import read_rows, shared


def graph_of(instance):
    return nx.Graph([(c.source, c.target) for c in instance.crossings])


def habitat_sets(instance):
    return {frozenset(habitat.patches) for habitat in instance.habitats}


@pytest.mark.parametrize("seed", range(3))
def test_the_relative_neighbourhood_graph_meets_its_definition(seed):
    instance = generate("rng", vertices=70, seed=seed)
    at = {patch.id: (patch.x, patch.y) for patch in instance.patches}
    expected = {
        (u, v)
        for u, v in combinations(at, 2)
        if all(
            max(math.dist(at[u], w), math.dist(at[v], w)) >= math.dist(at[u], at[v])
            for w in at.values()
        )
    }
    assert {(c.source, c.target) for c in instance.crossings} == expected


def test_graphs_have_the_papers_densities_and_costs():
    sparse, dense = generate("rng", vertices=2000), generate("planar", vertices=455)
    assert len(sparse.crossings) / 2000 == pytest.approx(1.26, abs=0.02)
    assert {c.cost for c in sparse.crossings} == set(range(1, 9))
    assert len(dense.crossings) == 1035
    assert nx.is_planar(graph_of(dense))
    assert nx.is_connected(graph_of(dense))


@pytest.mark.parametrize("size", [3, 5, 8])
def test_too_few_cycles_means_all_of_them_and_a_notice(size, caplog):
    instance = generate("planar", vertices=30, family="cycles", size=size, count=10_000)
    cycles = nx.chordless_cycles(graph_of(instance), size + 1)
    assert habitat_sets(instance) == {frozenset(c) for c in cycles if len(c) >= size - 1}
    assert "all are taken" in caplog.text


def test_cycles_too_many_to_list_are_drawn(monkeypatch, caplog):
    monkeypatch.setattr("gbpmodels.experiments.random_habitats.MOST_STEPS_TO_LIST", 100)
    instance = generate("planar", vertices=101, family="cycles", size=9, count=20)
    induced = [graph_of(instance).subgraph(patches) for patches in habitat_sets(instance)]
    assert len(induced) == 20
    assert all(8 <= len(g) <= 10 and nx.is_isomorphic(g, nx.cycle_graph(len(g))) for g in induced)
    assert "not uniformly" in caplog.text


def test_faces_with_coordinates_and_without():
    cube = Instance.from_networkx(nx.cubical_graph(), [])
    assert [len(face) for face in habitat_sets(generate(cube, family="faces"))] == [4] * 6
    drawn = generate("planar", vertices=200, family="faces", count=1000)
    assert len(drawn.habitats) > 240
    assert gbpmodels.solve(drawn).variant.habitats == "face"
    with pytest.raises(gbpmodels.InputError, match="not planar"):
        generate("complete", vertices=5, family="faces")


@pytest.mark.parametrize(
    ("family", "sizes"), [("walks", {19, 20, 21}), ("ranges", set(range(2, 21)))]
)
def test_walks_and_ranges_are_connected(family, sizes):
    instance = generate("planar", vertices=200, family=family, size=20, count=150)
    graph = graph_of(instance)
    assert {len(habitat.patches) for habitat in instance.habitats} == sizes
    assert all(nx.is_connected(graph.subgraph(patches)) for patches in habitat_sets(instance))


def test_seeds(cli):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli("generate", "--seed", seed, "--graph-seed", 5, "-o", f"{name}.json")
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()
    a, c = gbpmodels.load("a.json"), gbpmodels.load("c.json")
    assert a.crossings == c.crossings
    assert a.habitats != c.habitats
    assert generate("a.json", costs="keep", family="faces").crossings == a.crossings


def cover_size(instance):
    result = gbpmodels.solve(instance)
    assert result.status == "optimal"
    return result.cost - instance.attributes["optimum_less_vertex_cover"], result.variant.habitats


@pytest.mark.parametrize("crown", [None, (0, 1), (2, 3)])
@pytest.mark.parametrize("construction", [1, 2, 3, 4])
def test_the_petersen_graph_has_a_cover_of_six(construction, crown):
    edges = "".join(f"e {u + 1} {v + 1}\n" for u, v in nx.petersen_graph().edges)
    Path("petersen.gph").write_text(f"c Petersen\np edge 10 15\n{edges}")
    instance = generate("petersen.gph", construction=construction, crown=crown)
    assert cover_size(instance) == (6, "cycle")
    if crown:
        graph = graph_of(instance)
        assert all({d for _, d in graph.subgraph(h).degree} == {2} for h in habitat_sets(instance))


def test_the_fourth_construction_has_degree_three():
    instance = generate("cubic", vertices=12, construction=4)
    assert max(degree for _, degree in graph_of(instance).degree) == 3


@pytest.mark.parametrize("construction", [1, 2, 3, 4])
def test_published_vertex_covers(construction):
    rows = [r for r in read_rows(shared("data/vertex_cover/optima.csv")) if int(r["m"]) <= 240]
    assert len(rows) >= 8
    for row in rows:
        instance = generate(
            shared(f"data/vertex_cover/{row['instance']}.gph"), construction=construction
        )
        assert cover_size(instance)[0] == int(row["min_vertex_cover"])
