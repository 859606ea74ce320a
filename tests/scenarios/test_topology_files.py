"""Every topology format, through `placectl topology convert`."""
import gzip
import json
import re

import pytest


def graphml(body, keys=""):
    return ('<?xml version="1.0" encoding="UTF-8"?>\n'
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
            f'{keys}\n<graph edgedefault="undirected">\n{body}</graph></graphml>')


# One network in every format: 1 -2.5- 2 -4- 3, with the label Zürich where there are labels.
FORMATS = {
    "own": json.dumps({
        "nodes": [{"id": "1", "labels": {"name": "Zürich"}}, {"id": "2"}, {"id": "3"}],
        "links": [{"source": "1", "target": "2", "cost": 9}, {"source": "3", "target": "3"},
                  {"source": "2", "target": "1", "cost": 2.5},
                  {"source": "2", "target": "3", "cost": 4}]}, ensure_ascii=False),
    "node-link": json.dumps({
        "directed": False, "nodes": [{"id": 1, "name": "Zürich"}, {"id": 2}, {"id": 3}],
        "edges": [{"source": 1, "target": 2, "cost": 2.5}, {"source": 2, "target": 3, "cost": 4}]}),
    # NetworkX declares one key for whole values and another for fractions.
    "graphml": graphml(
        '<node id="1"><data key="l">Zürich</data><data key="i">7</data></node>\n'
        '<node id="2"/><node id="3"/><!-- <node id="4"/> -->\n'
        '<edge source="1" target="2"><data key="d">2.5</data></edge>\n'
        '<edge source="2" target="3"><data key="w">4</data></edge>\n',
        '<key id="l" for="node" attr.name="label" attr.type="string"/>'
        '<key id="i" for="node" attr.name="id" attr.type="int"/>'
        '<key id="g" for="graphml" yfiles.type="resources"/>'
        '<key id="w" for="edge" attr.name="cost" attr.type="long"/>'
        "<key id='d' for='edge' attr.name='cost' attr.type='double'></key>"),
    "gml": 'Creator "x"\ngraph [\n node [ id 1 label "Z&#252;rich" ]\n node [ id 2 ]\n'
           ' node [ id 3 ]\n edge [ source 1 target 2 cost 2.5 ]\n'
           ' edge [ source 2 target 3 cost 4 ]\n]\n',
    "rocketfuel": "# latencies\n1 2 2.5\n2 1 2.5\n\n2  3 4\n",
    "blanks": "source target cost\n1 2 2.5\n2 3 4\n",
    "csv": "source,target,cost\n1,2,2.5\n2,3,4\n",
    "bare-csv": "1, 2, 2.5\n2, 3, 4\n",
    "spreadsheet": 'Links\n;;\nWeight;From ;To\n2,5;"1";2\n4,0;2;3\n',
    "mini-ndn": "[nodes]\n1: _ radius=1\n2: _\n[switches]\n3: _\n"
                "[links]\n1:2 bw=10 delay=2500us\n2:3 delay=4ms\n[faces]\n1:3\n",
}

SAVINGS = {
    "utf-8": lambda text: text.encode(),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16-gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "cp1252": lambda text: text.encode("cp1252"),
}


@pytest.fixture
def convert(placectl, tmp_path):
    """Returns the converted topology, with what was printed to standard error as "said"."""
    def run(content, *flags, status=0):
        if isinstance(content, dict):
            content = json.dumps(content)
        path = tmp_path / "network"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        done = placectl("topology", "convert", path, *flags, status=status)
        return {**json.loads(done.stdout or "{}"), "said": done.stderr}
    return run


def costs(topology):
    return {(link["source"], link["target"]): link["cost"] for link in topology["links"]}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_same_network_however_it_was_saved(convert, name):
    for save in SAVINGS.values():
        topology = convert(save(FORMATS[name]))
        assert [node["id"] for node in topology["nodes"]] == ["1", "2", "3"]
        assert costs(topology) == {("1", "2"): 2.5, ("2", "3"): 4}
        if "rich" in FORMATS[name]:
            assert topology["nodes"][0]["labels"] == {"name": "Zürich"}
    assert set(costs(convert(FORMATS[name], "--link-cost", "hops")).values()) == {1}


def test_published_topologies_have_their_stated_counts(convert, shared_data):
    rows = re.findall(r"^\| (`.*`) \| (\d+) \| (\d+) \|", (shared_data / "README.md").read_text(),
                      re.MULTILINE)
    stated = {name: (int(nodes), int(links))
              for names, nodes, links in rows for name in re.findall("`(.*?)`", names)}
    found = {}
    for path in (shared_data / "topologies").iterdir():
        topology = convert(path.read_bytes())
        assert topology.pop("said") == ""
        assert convert(topology) == {**topology, "said": ""}
        found[path.name] = (len(topology["nodes"]), len(topology["links"]))
    assert found == stated


def test_distances_agree_with_topohub(convert, shared_data):
    content = (shared_data / "topologies" / "topozoo-Abilene.json").read_bytes()
    kilometres = costs(convert(content, "--link-cost", "dist"))
    delays = costs(convert(content, "--link-cost", "distance"))
    assert delays == pytest.approx({ends: km / 200 for ends, km in kilometres.items()}, rel=0.005)


def test_links_without_coordinates_get_the_median_and_a_warning(convert):
    topology = convert("graph [ node [ id 0 Latitude 0 Longitude 0 ] node [ id 2 ] "
                       "node [ id 1 Latitude 0 Longitude 90 ] "
                       "edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]",
                       "--link-cost", "distance")
    quarter_of_equator = 10007.5 / 200
    assert list(costs(topology).values()) == pytest.approx([quarter_of_equator] * 2, abs=0.001)
    assert "median" in topology["said"]


def test_our_form_reads_back_whole(convert):
    original = {
        "unit": "bytes",
        "nodes": [{"id": 'a "b"', "capacity": 2**53, "state": "draining", "transit": False,
                   "address": "http://127.0.0.1:8081", "latitude": -0.1, "longitude": 4.9,
                   "labels": {"site": "ams"}}, {"id": "007", "capacity": 0}],
        "links": [{"source": "007", "target": 'a "b"', "cost": 0}],
        "origins": [{"node": "007", "prefix": "/video/", "cost": 0.1}]}
    assert convert(original) == {**original, "said": ""}


def test_flags_supply_capacities_and_origins(convert):
    topology = convert(FORMATS["gml"], "--capacity", "20GB", "--origin", "Zürich",
                       "--origin", "3=/a=b/", "--origin-cost", "5")
    assert topology["unit"] == "bytes"
    assert [node["capacity"] for node in topology["nodes"]] == [20 * 10**9] * 3
    assert topology["origins"] == [{"node": "1", "prefix": "", "cost": 5},
                                   {"node": "3", "prefix": "/a=b/", "cost": 5}]
    own = convert({"nodes": [{"id": "a", "capacity": 0}, {"id": "b"}]}, "--capacity", "3")
    assert [node["capacity"] for node in own["nodes"]] == [0, 3]


def test_names_with_commas_and_ampersands_stay_whole(convert):
    assert list(costs(convert("Perth,+WA1 Hay,+NSW2 7\n"))) == [("Perth,+WA1", "Hay,+NSW2")]
    assert convert(graphml('<node id="AT&amp;T"/>'))["nodes"][0]["id"] == "AT&T"


def test_what_is_left_unused_is_mentioned(convert):
    assert '"capcity"' in convert({"nodes": [{"id": "a", "capcity": 5}]})["said"]
    assert '"weight"' in convert(FORMATS["gml"].replace("cost", "weight"))["said"]
    assert "every link costs 1" in convert("source,target,km\na,b,7\n")["said"]


NODES = [{"id": "a", "name": "x"}, {"id": "b", "name": "x"}]
REFUSALS = {
    "empty": ("", [], "empty"),
    "prose": ("hello world", [], "no topology in a known format"),
    "demand": ("router,name,count\na,/x,1\n", [], "no topology in a known format"),
    "html": ("<html><body>404</body></html>", [], "no GraphML graph"),
    "no nodes": ({"nodes": []}, [], "no nodes"),
    "same id": ({"nodes": [{"id": 1}, {"id": "1"}]}, [], "nodes[1]: duplicate"),
    "loose link": ({"nodes": NODES, "links": [{"source": "a", "target": "c"}]}, [],
                   'links[0]: target: no node has the id "c"'),
    "negative": ({"nodes": NODES, "links": [{"source": "a", "target": "b", "cost": -1}]}, [],
                 "cost is -1"),
    "bytes as items": ({"unit": "items", "nodes": [{"id": "a", "capacity": "1GB"}]}, [], "unit"),
    "mixed units": ({"nodes": [{"id": "a", "capacity": "1GB"}, {"id": "b", "capacity": 5}]}, [],
                    "bare numbers"),
    "shared label": ({"nodes": NODES}, ["--origin", "x"], "ambiguous"),
    "no attribute": (FORMATS["gml"], ["--link-cost", "km"], '"km"; set the link cost to cost,'),
    "no coordinates": (FORMATS["csv"], ["--link-cost", "distance"], "latitude"),
    "graphml link": (graphml('<node id="a"/>\n<edge source="a" target="b"/>'), [],
                     'line 5: no node has the id "b"'),
    "graphml id": (graphml('<node id="a"/><node id="a"/>'), [], "duplicate"),
    "graphml cut": (FORMATS["graphml"][:-20], [], "not valid GraphML"),
    "entities": ('<!DOCTYPE graphml [<!ENTITY a "b">]><graphml/>', [], "DOCTYPE"),
    "code page": (graphml('<node id="Łódź"/>').replace("UTF-8", "ISO-8859-2").encode("iso8859-2"),
                  [], "ISO-8859-2"),
    "deep gml": ("graph [ " + "a [ " * 1000, [], "nested"),
    "wide gml": ("graph [ node [ " + "".join(f"k{i} 1 " for i in range(300)) + "] ]", [],
                 "too many attributes"),
    "short line": ("a b 1\nb c\n", [], "line 2"),
    "ambiguous cost": ("source;target;cost\na;b;1.250\n", [], "ambiguous"),
    "mini-ndn": ("[nodes]\na: _\n[links]\na:b delay=1ms\n", [], 'line 4: no node has the id "b"'),
    "too many": ("".join(f"{i} {i + 1}\n" for i in range(20000)), [], "at most 20000 nodes"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_bad_files_are_refused_with_the_cause(convert, case):
    content, flags, cause = REFUSALS[case]
    assert cause in convert(content, *flags, status=1)["said"]


def test_ten_thousand_nodes_work_in_each_kind_of_reader(convert):
    nodes = range(10_000)
    links = [(v, (v + step) % len(nodes)) for v in nodes for step in (1, 7)]
    for content in (
        {"nodes": [{"id": v} for v in nodes],
         "links": [{"source": a, "target": b} for a, b in links]},
        graphml("".join(f'<node id="{v}"/>' for v in nodes)
                + "".join(f'<edge source="{a}" target="{b}"/>' for a, b in links)),
        "graph [" + "".join(f"node [ id {v} ]" for v in nodes)
        + "".join(f"edge [ source {a} target {b} ]" for a, b in links) + "]",
        "".join(f"{a} {b} 1\n" for a, b in links),
    ):
        topology = convert(content)
        assert (len(topology["nodes"]), len(topology["links"])) == (10_000, 20_000)
