"""Past a limit the reply names it, and the daemon goes on. The limits that take long to reach are
tested with smaller values, in tests/unit/api/http."""
import gzip

from described import detail, with_topology
from harness import Reply, line_topology


def test_a_body_is_refused_by_its_declared_size(start_daemon):
    daemon = with_topology(start_daemon())
    for method, path, limit in [("POST", "/v1/routers/r1/reports", 256 << 20),
                                ("POST", "/v1/reports", 256 << 20),
                                ("PUT", "/v1/topology", 64 << 20),
                                ("PATCH", "/v1/policy", 4 << 20),
                                ("PUT", "/v1/routers/r1/status", 64 << 10)]:
        connection = daemon.connect()
        connection.request(method, path, headers={"Content-Length": str(limit + 1)})
        reply = Reply(connection.getresponse())
        assert reply.status == 413 and str(limit) in detail(reply)
    daemon.put("/v1/routers/r1/status", "{}".ljust(64 << 10))


def test_a_client_that_sends_all_before_it_reads_sees_the_refusal(start_daemon):
    daemon = with_topology(start_daemon())
    assert "limit" in detail(daemon.patch("/v1/policy", b" " * (20 << 20), expect=413))
    assert "limit" in detail(daemon.patch("/v1/policy", iter([b" " * (1 << 20)] * 20), expect=413))
    assert daemon.metrics()["placementd_http_body_bytes"] == 0


def test_small_bodies_that_would_grow_large(start_daemon):
    daemon = with_topology(start_daemon())
    packed = gzip.compress(b" " * (1 << 20)) * 65
    assert "limit" in detail(daemon.put("/v1/topology", packed, expect=413))
    packed = gzip.compress(b" " * (5 << 20))
    assert "limit" in detail(daemon.patch("/v1/policy", packed, expect=413))
    assert "32" in detail(daemon.patch("/v1/policy", "[" * 10000, expect=413))
    assert "memory" in detail(daemon.patch("/v1/policy", "[" + "{}," * 10**6 + "{}]", expect=413))
    daemon.post("/v1/routers/r1/reports", '{"counts":' + "[" * 10000, expect=(400, 413, 422))


def test_ten_thousand_nodes_work_and_the_limit_is_named(start_daemon):
    daemon = with_topology(start_daemon())
    topology = line_topology(9999, capacity=0)
    topology["nodes"][0]["capacity"] = 1
    assert daemon.put("/v1/topology", topology).json["nodes"] == 10000
    daemon.report("r2", {"/a": 1})
    assert daemon.solve()["metrics"]["mean_cost"] == 1
    assert daemon.get("/v1/routers/r9/routes").json["peers"]["r1"]["cost"] == 8
    refused = daemon.put("/v1/topology", line_topology(20000), expect=413)
    assert "20000" in detail(refused).replace(",", "")
