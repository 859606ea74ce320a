"""Reports and demand, over HTTP."""
import concurrent.futures
import gzip

import pytest

from described import detail, with_topology

REPORTS = "/v1/routers/r1/reports"


def test_bodies_are_recognised_by_content(daemon):
    with_topology(daemon)
    bodies = ['{"counts": {"/a": 17}, "sizes": {"/a": 1024}}', "name,count\n/a,10\n/a,7\n",
              "Count;Name\r\n17,0;/a\r\n".encode("utf-16"), gzip.compress(b"name,count\n/a,17\n"),
              iter([b"name,co", b"unt\n/a,17\n"])]
    for body in bodies:
        daemon.post(REPORTS, body, headers={"Content-Type": "application/x-www-form-urlencoded"})
    assert daemon.report("r2", {}).json == {"entries": 0, "repeated": False, "warnings": []}
    assert daemon.post("/v1/reports", "router,name,count\nr2,/a,1\nr3,/A,5\n").json["entries"] == 2
    assert daemon.demand("/a") == {"total": 86, "routers": {"r1": 85, "r2": 1}}


def test_a_refused_report_counts_nothing(daemon):
    with_topology(daemon).report("r9", {"/a": 1}, expect=404)
    for count in "-1", "1e300", '"3"', "null":
        body = '{"counts": {"/a": 1, "/b": %s}}' % count
        assert "/b" in detail(daemon.post(REPORTS, body, expect=422))
    for count in "-1", "nan", "inf", "many":
        body = f"name,count\n/a,1\n/b,{count}\n"
        assert "line 3" in detail(daemon.post(REPORTS, body, expect=(400, 422)))
    for name in "", "/" * 2049, "/a\nb":
        daemon.report("r1", {"/a": 1, name: 1}, expect=422)
    daemon.post(REPORTS, '{"counts": {"/a": 1', expect=400)
    for query in "seconds=-1", "age_s=soon", "age=5":
        refused = daemon.post(f"{REPORTS}?{query}", "name,count\n/a,1\n", expect=(400, 422))
        assert query.split("=")[0] in detail(refused)
    for row in "r9,/a,1", "r2,/a,-1", "r2,/a,many", "r2,/a":
        bulk = f"router,name,count\nr1,/a,1\n{row}\n"
        assert "line 3" in detail(daemon.post("/v1/reports", bulk, expect=422))
    assert daemon.demand("/a")["total"] == 0


def test_a_report_may_say_what_time_it_covers(daemon):
    with_topology(daemon).post(f"{REPORTS}?seconds=60&age_s=7200", "name,count\n/a,1\n")
    daemon.post(REPORTS, {"counts": {"/a": 2}, "seconds": 60, "age_s": 7200})
    daemon.post(f"{REPORTS}?age_s=600", {"counts": {"/a": 4}, "seconds": 60, "age_s": 7200})
    daemon.post("/v1/reports?seconds=60&age_s=7200", "router,name,count\nr2,/a,8\n")
    assert daemon.demand("/a")["total"] == 4


def test_a_key_counts_once_per_router(daemon):
    with_topology(daemon)
    assert [daemon.report(router, {"/a": 1}, key="k").json["repeated"]
            for router in ("r1", "r1", "r2")] == [False, True, False]
    assert daemon.post(f"{REPORTS}?age_s=5", {"counts": {"/a": 1}},
                       headers={"Idempotency-Key": "k"}).json["repeated"]
    daemon.report("r1", {"/a": 2}, key="k", expect=422)
    assert "255" in detail(daemon.report("r1", {"/a": 2}, key="k" * 256, expect=422))
    for _ in range(2):
        daemon.post("/v1/reports", "router,name,count\nr3,/a,1\n", headers={"Idempotency-Key": "k"})
    assert daemon.demand("/a")["routers"] == {"r1": 1, "r2": 1, "r3": 1}


@pytest.mark.threads
def test_reports_sent_at_once_all_count(daemon):
    with_topology(daemon)
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: daemon.report("r1", {"/a": 1}, key=f"k{n // 2}"), range(80)))
    assert daemon.demand("/a")["total"] == 40


def test_demand_needs_a_name(start_daemon):
    daemon = with_topology(start_daemon())
    for route in "demand", "explain", "serving":
        for query in "", "?name=", "?name=%01", "?name=100%":
            daemon.get(f"/v1/{route}{query}", expect=400)
    longest = "é" * 1024
    daemon.report("r1", {longest: 1})
    assert daemon.demand(longest)["total"] == 1
