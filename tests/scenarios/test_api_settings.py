"""The topology, the policy and the routers, over HTTP."""
import gzip
import json
import math

from described import checked, description, detail, replace_c, with_plan, with_topology
from harness import line_topology, quote

GML = """graph [
  node [ id 0 label "Lisbon" Latitude 38.7 Longitude -9.1 ]
  node [ id 1 label "Oslo" Latitude 59.9 Longitude 10.7 ]
  node [ id 2 label "Athens" Latitude 38.0 Longitude 23.7 ]
  node [ id 3 label "Somewhere" ]
  node [ id 4 label "Island" ]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 3 ]
]"""


def test_an_empty_daemon_says_what_to_do_next(daemon):
    checked(daemon).get("/healthz")
    daemon.get("/readyz")
    for path in "/v1/topology", "/v1/topology/layout", "/v1/routers/r1":
        assert "PUT" in detail(daemon.get(path, expect=404))
    for path in ("/v1/routers/r1/table", "/v1/routers/r1/routes", "/v1/routers/r1/enc", "/v1/enc",
                 "/v1/plans/current", "/v1/plans/current/placement", "/v1/serving?name=/a",
                 "/v1/explain?name=/a", "/v1/plans/current/diff"):
        daemon.get(path, expect=503)
    daemon.report("r1", {"/a": 1}, expect=404)
    daemon.post("/v1/reports", "router,name,count\nr1,/a,1\n", expect=409)
    daemon.post("/v1/solve", expect=409)
    assert daemon.get("/v1/plans").json["plans"] == []
    assert daemon.get("/v1/routers").json["routers"] == []
    assert daemon.demand("/a") == {"total": 0, "routers": {}}
    status = daemon.get("/v1/status").json
    assert (status["topology"], status["plan"], status["role"]) == (None, None, "admin")
    assert status["store"]["kind"] == ("postgresql" if daemon.database else "sqlite")


def test_topology_reads_back_and_honours_if_match(daemon):
    stored = checked(daemon).put("/v1/topology", line_topology())
    assert stored.json == {"unit": "items", "nodes": 4, "links": 3, "caches": 3, "origins": 1,
                           "published": False, "version": None, "warnings": []}
    read = daemon.get("/v1/topology")
    assert read.etag == stored.etag
    assert [(node["id"], node["capacity"]) for node in read.json["nodes"]] == \
        [("r1", 2), ("r2", 2), ("r3", 2), ("origin", 0)]
    daemon.get("/v1/topology", headers={"If-None-Match": read.etag}, expect=304)

    changed = daemon.put("/v1/topology", line_topology(4), headers={"If-Match": read.etag})
    for stale in read.etag, '"made-up"', daemon.get("/v1/policy").etag:
        daemon.put("/v1/topology", line_topology(5), headers={"If-Match": stale}, expect=412)
        daemon.patch("/v1/routers/r1", {"capacity": 9}, headers={"If-Match": stale}, expect=412)
    assert daemon.get("/v1/topology").etag == changed.etag != read.etag
    patched = daemon.patch("/v1/routers/r1", {"capacity": 9}, headers={"If-Match": changed.etag})
    assert daemon.get("/v1/topology").etag == patched.etag != changed.etag


def test_a_refused_topology_changes_nothing(daemon):
    before = with_topology(daemon).get("/v1/topology")
    dangling = line_topology() | {"links": [{"source": "r1", "target": "nowhere"}]}
    assert "nowhere" in detail(daemon.put("/v1/topology", dangling, expect=422))
    assert "line 1" in detail(daemon.put("/v1/topology", '{"nodes": [', expect=400))
    daemon.put("/v1/topology", "", expect=(400, 422))
    assert "capacty" in detail(daemon.put("/v1/topology?capacty=3", GML, expect=400))
    assert "Paris" in detail(daemon.put("/v1/topology?capacity=3&origin=Paris", GML, expect=422))
    after = daemon.get("/v1/topology")
    assert (after.etag, after.body) == (before.etag, before.body)


def test_other_formats_take_what_they_lack_from_the_query(start_daemon):
    daemon = checked(start_daemon())
    daemon.put("/v1/topology?capacity=2GB&origin=Oslo&origin=0%3D/video/&origin_cost=7",
               gzip.compress(GML.encode()))
    topology = daemon.get("/v1/topology").json
    assert topology["unit"] == "bytes"
    assert {node["capacity"] for node in topology["nodes"]} == {2e9}
    assert topology["origins"] == [{"node": "1", "prefix": "", "cost": 7},
                                   {"node": "0", "prefix": "/video/", "cost": 7}]


def test_layout_follows_coordinates_or_else_links(start_daemon):
    daemon = checked(start_daemon())

    def layout(by):
        document = daemon.get("/v1/topology/layout").json
        assert document["by"] == by
        points = [(point["x"], point["y"]) for point in document["nodes"].values()]
        assert len(set(points)) == len(points)
        return points

    daemon.put("/v1/topology?capacity=1&origin=0", GML)
    lisbon, oslo, athens, somewhere, _ = layout("coordinates")
    assert lisbon[0] < oslo[0] < athens[0] and oslo[1] < lisbon[1] < athens[1]
    assert math.dist(somewhere, athens) < 0.1

    daemon.put("/v1/topology", line_topology(9))
    line = layout("links")
    assert max(map(math.dist, line, line[1:])) < math.dist(line[0], line[-1]) / 2


def test_policy_is_merged_and_reset(daemon):
    fields = description()["components"]["schemas"]["Policy"]["properties"]
    first = checked(daemon).get("/v1/policy")
    assert first.json == {name: field["default"] for name, field in fields.items()}

    changed = daemon.patch("/v1/policy", {"seed": 7, "options": {"cpat.sigma2": 0.5}},
                           headers={"If-Match": first.etag})
    assert changed.json == first.json | {"seed": 7, "options": {"cpat.sigma2": 0.5}}
    daemon.patch("/v1/policy", {"seed": 8}, headers={"If-Match": first.etag}, expect=412)
    for bad, named in ({"sed": 1}, "sed"), ({"seed": 9, "routing": "far"}, "routing"), ([], "body"):
        assert named in detail(daemon.patch("/v1/policy", json.dumps(bad), expect=422))
    daemon.patch("/v1/policy", "seed=9", expect=400)
    daemon.get("/v1/policy", headers={"If-None-Match": changed.etag}, expect=304)

    daemon.patch("/v1/policy", {"options": None}, headers={"If-Match": "*"})
    assert daemon.get("/v1/policy?defaults=false").json == {"seed": 7}


def test_routers_show_who_is_behind_or_failing(daemon):
    with_plan(daemon)
    for router in "r1", "r3":
        daemon.put(f"/v1/routers/{router}/status", {"table": 1, "filled": 1}, expect=204)
    daemon.put("/v1/routers/r2/status", {"table": 1, "error": "disk <full>"})
    replace_c(daemon)
    routers = {router["id"]: router for router in daemon.get("/v1/routers").json["routers"]}
    assert {id: router["condition"] for id, router in routers.items()} == \
        {"r1": "ok", "r2": "failing", "r3": "behind", "origin": "unused"}
    assert routers["r2"]["last_error"] == "disk <full>"
    assert (routers["r3"]["wanted"]["table"], routers["r3"]["applied"]["table"]) == (2, 1)
    assert (routers["r1"]["fill"], routers["r1"]["load"]) == (1, 102 / 213)
    assert daemon.get("/v1/routers/r3").json == routers["r3"]
    assert daemon.get("/v1/routers?condition=behind").json["routers"] == [routers["r3"]]
    assert "behind" in detail(daemon.get("/v1/routers?condition=late", expect=400))
    assert daemon.get("/v1/status").json["routers"] == \
        {"ok": 1, "failing": 1, "behind": 1, "unused": 1, "filling": 0, "silent": 0, "down": 0}


def test_a_status_is_checked_and_bound_to_its_epoch(daemon):
    epoch = with_plan(daemon).table("r1")["epoch"]
    daemon.put("/v1/routers/r9/status", {"table": 1}, expect=404)
    for bad in {"table": -1}, {"table": 1.5}, {"table": "1"}, {"tabel": 1}, {"error": 5}:
        assert next(iter(bad)) in detail(daemon.put("/v1/routers/r1/status", bad, expect=422))
    for shown, applied in ("another", None), (epoch, 1):
        daemon.put("/v1/routers/r1/status", {"epoch": shown, "table": 1})
        assert daemon.get("/v1/routers/r1").json["applied"]["table"] == applied


def test_patching_a_router_repairs_the_plan_at_once(daemon):
    with_plan(daemon).patch("/v1/routers/r9", {"state": "down"}, expect=404)
    for bad in {"state": "asleep"}, {"capacity": -1}, {"id": "r7"}:
        assert next(iter(bad)) in detail(daemon.patch("/v1/routers/r1", bad, expect=422))

    assert daemon.patch("/v1/routers/r1", {"state": "down"}).json["condition"] == "down"
    assert daemon.get("/v1/routers/r2/routes").json["routes"] == {"/c": "r3"}
    router = daemon.patch("/v1/routers/r2", {"state": "draining", "labels": {"site": "ams"}}).json
    assert router["labels"] == {"site": "ams"}
    assert [copy["name"] for copy in router["drain"]["copies"]] == ["/b"]
    assert daemon.put("/v1/topology", line_topology(capacity=3)).json["published"]
    assert daemon.get("/v1/routers/r1").json["state"] == "down"


def test_ids_and_names_may_hold_anything_printable(daemon):
    id, name = 'São Paulo/1+"<b>"?#%', '/ü +&=%00\\"?#'
    with_topology(daemon).put("/v1/topology", {
        "nodes": [{"id": id, "capacity": 1}], "origins": [{"node": id, "cost": 1}]})
    daemon.report(id, {name: 3})
    daemon.solve()
    assert daemon.table(id)["cache"] == [{"name": name, "size": 1}]
    assert daemon.demand(name) == {"total": 3, "routers": {id: 3}}
    assert daemon.get(f"/v1/routers/{quote(id)}").json["id"] == id
    assert daemon.get(f"/v1/serving?name={quote(name)}").json["copies"] == [id]
    daemon.get(f"/v1/routers/{quote(id)}%00/table", expect=400)
    daemon.get("/v1/routers/%FF%0A/table", expect=404)
