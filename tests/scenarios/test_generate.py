"""placectl generate, against the definitions of its shapes and of Zipf's law."""
import collections
import csv
import io
import json
import statistics

import pytest


@pytest.fixture
def network(placectl):
    return lambda *flags: json.loads(placectl("generate", "topology", *flags).stdout)


@pytest.fixture
def rows(placectl, network):
    """The demand or trace for a topology, by default a tree of 3 + 12 nodes below its root."""
    def generate(kind, *flags, topology=None):
        topology = topology or network("--kind", "tree", "--fanout", "3,4")
        done = placectl("generate", kind, "--topology", "-", *flags, input=json.dumps(topology))
        return list(csv.DictReader(io.StringIO(done.stdout)))
    return generate


def neighbours(topology):
    found = {node["id"]: set() for node in topology["nodes"]}
    for link in topology["links"]:
        found[link["source"]].add(link["target"])
        found[link["target"]].add(link["source"])
    return found


def degrees(topology):
    return collections.Counter(map(len, neighbours(topology).values()))


def totals(demand):
    found = collections.Counter()
    for row in demand:
        found[row["name"]] += int(row.get("count", 1))
    return found


def zipf(names, exponent, requests):
    scale = requests / sum(rank ** -exponent for rank in range(1, names + 1))
    return {f"/c/{rank}": scale * (rank + 1) ** -exponent for rank in range(names)}


@pytest.mark.parametrize("kind", ["random", "scale-free", "tree", "grid"])
@pytest.mark.parametrize("count", [1, 2, 83])
def test_every_shape_is_connected(network, kind, count):
    links = neighbours(network("--kind", kind, "--nodes", count))
    reached, frontier = set(), {next(iter(links))}
    while frontier:
        reached |= frontier
        frontier = set().union(*(links[node] for node in frontier)) - reached
    assert len(reached) == len(links) == count


def test_shapes(network):
    assert degrees(network("--kind", "tree", "--fanout", "3,4")) == {3: 1, 5: 3, 1: 12}
    assert degrees(network("--kind", "grid", "--nodes", 20, "--width", 5)) == {2: 4, 3: 10, 4: 6}
    random = network("--kind", "random", "--nodes", 200, "--link-probability", 0.1)
    assert len(random["links"]) == pytest.approx(1990, rel=0.08)
    assert len(network("--kind", "random", "--link-probability", 0)["links"]) == 24


def test_scale_free_degrees_follow_barabasi_and_albert(network):
    topology = network("--nodes", 20_000, "--attach", 2)
    assert len(topology["links"]) == 2 * (20_000 - 2)
    for degree in (2, 3, 4):
        share = 12 / (degree * (degree + 1) * (degree + 2))
        assert degrees(topology)[degree] == pytest.approx(20_000 * share, rel=0.1)


def test_capacities_costs_and_origins(network):
    topology = network("--capacity", "2GB", "--origins", 2, "--origin-cost", 7,
                       "--max-link-cost", 3)
    assert topology["unit"] == "bytes"
    assert {node["capacity"] for node in topology["nodes"]} == {2 * 10**9}
    assert {link["cost"] for link in topology["links"]} == {1, 2, 3}
    assert topology["origins"] == [{"node": "r00", "prefix": "/o0/", "cost": 7},
                                   {"node": "r01", "prefix": "/o1/", "cost": 7}]


def test_the_seed_decides(network, rows):
    assert network("--seed", 4) == network("--seed", 4) != network("--seed", 5)
    for kind, amount in (("demand", "--requests-per-router"), ("trace", "--requests")):
        first, again, other = (rows(kind, amount, 50, "--seed", seed) for seed in (4, 4, 5))
        assert first == again != other


@pytest.mark.parametrize("exponent", [0, 0.8, 2])
def test_demand_follows_the_law(rows, exponent):
    found = totals(rows("demand", "--names", 30, "--zipf", exponent))
    assert sum(found.values()) == 16 * 10_000
    for name, expected in zipf(30, exponent, 16 * 10_000).items():
        assert found[name] == pytest.approx(expected, abs=4 * expected ** 0.5)


def test_exact_demand_is_the_same_everywhere(rows):
    demand = rows("demand", "--names", 30, "--exact", "--routers", "leaves")
    expected = zipf(30, 0.8, 10_000)
    assert len(demand) == 12 * 30
    assert all(abs(int(row["count"]) - expected[row["name"]]) <= 1 for row in demand)


def test_own_tastes_differ_and_still_add_up_to_the_law(rows):
    def spread(demand):
        counts = [int(row["count"]) for row in demand if row["name"] == "/c/0"]
        return statistics.stdev(counts) / statistics.mean(counts)

    demand = rows("demand", "--names", 30, "--taste", "own")
    assert totals(demand) == pytest.approx(zipf(30, 0.8, 16 * 10_000), abs=1)
    assert spread(demand) > 5 * spread(rows("demand", "--names", 30))
    by_router = totals({**row, "name": row["router"]} for row in demand)
    assert set(by_router.values()) == {10_000}


def test_a_trace_keeps_its_rate_and_each_name_its_size(rows):
    trace = rows("trace", "--requests", 20_000, "--rate", 50, "--names", 200, "--taste", "own",
                 "--min-size", "1kB", "--max-size", "1MB")
    times = [float(row["time"]) for row in trace]
    assert times == sorted(times) and times[-1] == pytest.approx(400, rel=0.03)
    assert totals(trace) == pytest.approx(zipf(200, 0.8, 20_000), abs=1)
    sizes = sorted(int(size) for _, size in {(row["name"], row["size"]) for row in trace})
    assert len(sizes) == 200 and 1000 <= sizes[0] < 2000 and 500_000 < sizes[-1] <= 10**6


def test_odd_ids_and_prefixes_are_solved_without_a_warning(placectl, tmp_path):
    topology = tmp_path / "net.json"
    topology.write_text(json.dumps({
        "nodes": [{"id": 'a,"b"', "capacity": 2}, {"id": "c d"}],
        "links": [{"source": 'a,"b"', "target": "c d"}],
        "origins": [{"node": "c d", "prefix": "/x,y"}, {"node": "c d", "prefix": "/v/"}]}))
    demand = placectl("generate", "demand", "--topology", topology, "--names", 9).stdout
    plan = json.loads(placectl("solve", "--topology", topology, "--demand", "-", "--json",
                               input=demand).stdout)
    assert plan["warnings"] == []
    assert sorted(plan["placement"]['a,"b"']) == ["/v/c/1", "/x,y/c/0"]


@pytest.mark.parametrize("words, status, message", [
    ("topology --width 3", 2, "--width needs --kind grid"),
    ("topology --kind tree --fanout 2,,3", 2, "--fanout must be"),
    ("topology --kind tree --fanout 200,200", 2, "makes 40201 nodes"),
    ("topology --capacity lots", 2, "--capacity"),
    ("topology --nodes 2 --origins 3", 1, "3 origins"),
    ("topology --kind random --nodes 1500 --link-probability 1", 1, "links"),
    ("demand --topology - --exact --taste own", 2, "--exact"),
    ("demand --topology - --min-size 5", 2, "--min-size needs --max-size"),
    ("trace --topology - --min-size 5 --max-size 4", 2, "--min-size must be"),
    ("trace --topology - --routers leaves", 1, "matches no node"),
])
def test_refusals(placectl, words, status, message):
    done = placectl("generate", *words.split(), status=status,
                    input='{"nodes": [{"id": "a"}], "links": []}')
    assert message in done.stderr and done.stdout == ""
