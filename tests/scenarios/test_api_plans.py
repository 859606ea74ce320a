"""Solving, plans and their history, over HTTP. The figures are worked out by hand."""
import pytest

from described import detail, replace_c, with_plan
from harness import line_topology

FIRST = {"r1": ["/a"], "r2": ["/b"], "r3": ["/c"]}
SECOND = FIRST | {"r3": ["/e"]}


def placement(daemon, version):
    return daemon.get(f"/v1/plans/{version}/placement").json["placement"]


def test_a_plan_and_its_documents(daemon):
    summary = with_plan(daemon).get("/v1/plans/current").json
    assert summary == daemon.get("/v1/plans/1").json
    # Only r3's 2 requests for /a (2 hops) and r1's 1 for /d (3 hops, and 5 beyond) travel.
    assert summary["metrics"]["mean_cost"] == pytest.approx((2 * 2 + 8) / 173)
    assert summary["allocation"] == {"r1": 1, "r2": 1, "r3": 1}
    assert placement(daemon, "current") == FIRST

    assert daemon.table("r2") == {
        "epoch": summary["epoch"], "version": 1, "router": "r2", "unit": "items", "capacity": 1,
        "dynamic": 0, "cache": [{"name": "/b", "size": 1}]}
    assert daemon.table("origin")["cache"] == []
    routes = daemon.get("/v1/routers/r3/routes").json
    assert routes["routes"] == {"/a": "r1", "/b": "r2"}
    assert routes["peers"]["r1"] == {"address": None, "next_hop": "r2", "cost": 2}
    assert daemon.get("/v1/routers/r2/enc").json["enc"] == {
        "/a": {"copies": 1, "downstream": {"r1": 1}}, "/b": {"copies": 1, "downstream": {}}}
    assert daemon.get("/v1/enc").json["enc"] == {"/a": 1, "/b": 1, "/c": 1}
    for document in "table", "routes", "enc":
        daemon.get(f"/v1/routers/r9/{document}", expect=404)


def test_a_name_is_explained(daemon):
    explanation = with_plan(daemon).get("/v1/explain?name=/a").json
    assert explanation["demand"]["routers"] == {"r1": 100, "r3": 2}
    assert [copy["router"] for copy in explanation["copies"]] == ["r1"]
    assert daemon.get("/v1/explain?name=/never").json["reason"] == "no_demand"

    def served(name):
        routers = daemon.get(f"/v1/serving?name={name}").json["routers"]
        return [(service["cache"], service["cost"]) for service in routers.values()]

    assert served("/a") == [("r1", 0), ("r1", 1), ("r1", 2), ("r1", 3)]
    assert served("/never") == [(None, 8), (None, 7), (None, 6), (None, 5)]


def test_a_round_that_changes_nothing_has_fresh_metrics_and_no_version(daemon):
    published = with_plan(daemon).get("/v1/plans/current")
    assert "lagrange" in detail(daemon.get("/v1/enc?solver=local", expect=404))
    daemon.report("r1", {"/a": 27})
    daemon.patch("/v1/policy", {"solvers": ["lagrange", "local"]})
    again = daemon.solve()
    assert (again["version"], again["published"], again["metrics"]["requests"]) == (1, False, 200)
    assert daemon.get("/v1/status").json["plan"]["metrics"] == again["metrics"]
    assert daemon.get("/v1/plans/current").body == published.body
    assert daemon.get("/v1/enc?solver=local").json["enc"] == {"/a": 1, "/b": 1, "/c": 1}


def test_history_differences_and_restore(daemon):
    replace_c(with_plan(daemon))

    def versions(query):
        return [plan["version"] for plan in daemon.get(f"/v1/plans{query}").json["plans"]]

    assert (versions(""), versions("?limit=1"), versions("?before=2")) == ([2, 1], [2], [1])
    daemon.get("/v1/plans?limit=some", expect=400)
    assert (placement(daemon, 1), placement(daemon, 2)) == (FIRST, SECOND)
    forward = daemon.get("/v1/plans/current/diff").json
    assert forward["routers"] == {"r3": {"add": ["/e"], "remove": ["/c"]}}
    backward = daemon.get("/v1/plans/1/diff?from=current").json
    assert backward["routers"] == {"r3": {"add": ["/c"], "remove": ["/e"]}}
    assert daemon.get("/v1/plans/2/diff?from=2").json["changes"] == {"added": 0, "removed": 0}
    for path in "3", "0", "-1", "1x", "9" * 30, "3/placement", "1/diff", "2/diff?from=3":
        daemon.get(f"/v1/plans/{path}", expect=404)

    daemon.patch("/v1/policy", {"paused": False})
    daemon.post("/v1/plans/3/restore", expect=404)
    daemon.post("/v1/plans/1/restore", {"dry_run": True}, expect=422)
    for refused in {"restore": 1}, {"dry_run": True, "restore": 0}:
        daemon.post("/v1/solve", refused, expect=422)
    daemon.post("/v1/solve", {"dry_run": True, "restore": 3}, expect=404)
    tried = daemon.solve(dry_run=True, restore=1)
    assert daemon.get("/v1/plans/current").json["version"] == 2
    restored = daemon.post("/v1/plans/1/restore").json
    assert tried["placement"] == daemon.get("/v1/plans/current/placement").json["placement"]
    assert (tried["metrics"], tried["changes"]) == (restored["metrics"], restored["changes"])
    assert (restored["version"], restored["published"], restored["cause"]) == (3, True, "restored")
    assert placement(daemon, "current") == FIRST
    assert daemon.get("/v1/policy").json["paused"]


@pytest.mark.threads
def test_dry_runs_change_nothing(daemon):
    def everything():
        return [daemon.get(f"/v1/{path}").body for path in ("topology", "policy", "plans")]

    with_plan(daemon)
    before = everything()
    same = daemon.solve(dry_run=True)
    assert (same["placement"], same["diff"], same["published"]) == (FIRST, {}, False)
    pinned = daemon.solve(dry_run=True, policy={"rules": [{"pin": "/d", "routers": ["r3"]}]})
    assert pinned["diff"] == {"r3": {"add": ["/d"], "remove": ["/c"]}}
    roomy = daemon.solve(dry_run=True, topology=line_topology(capacity=2))
    assert roomy["metrics"]["mean_cost"] == 0
    grown = daemon.solve(dry_run=True, routers={"r1": {"capacity": 2}})
    assert grown["diff"] == {"r1": {"add": ["/d"], "remove": []}}
    down = daemon.solve(dry_run=True, routers={"r1": {"state": "down"}})
    assert down["placement"]["r2"] == ["/a"]

    for bad, named in [({"dryrun": True}, "dryrun"), ({"dry_run": "yes"}, "dry_run"),
                       ({"policy": {"seed": 2}}, "dry_run"),
                       ({"dry_run": True, "policy": {"sed": 2}}, "sed"),
                       ({"dry_run": True, "topology": {"nodes": 3}}, "topology"),
                       ({"dry_run": True, "routers": {"r9": {}}}, "r9"),
                       ({"dry_run": True, "routers": {"r1": 3}}, "r1")]:
        assert named in detail(daemon.post("/v1/solve", bad, expect=422))
    assert "dry_run" in detail(daemon.post("/v1/solve?dry_run=true", expect=400))
    assert everything() == before
