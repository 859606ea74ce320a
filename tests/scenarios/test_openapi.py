"""openapi.yaml is valid and complete. described.py holds the other scenarios' replies to it."""
import os
import re
import subprocess

import jsonschema
import pytest

from described import ROOT, check_reply, checked, operations, resolve, with_plan
from harness import Reply


def route_table():
    """The query parameters of each route, by (METHOD, path)."""
    source = (ROOT / "daemon/endpoints/routes.c").read_text()
    rows = re.findall(r'{"([A-Z]+)", "(/[^"]*)",[^"}]*(?:"([^"]*)")?}', source)
    assert len(rows) == source.count("ACCESS_")
    return {(method, path): set(parameters.split()) for method, path, parameters in rows}


@pytest.mark.release
def test_it_is_valid():
    redocly = ROOT / "node_modules/.bin/redocly"
    assert redocly.exists(), "run `npm ci`, as ./dev test does"
    quiet = {"REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}
    subprocess.run([redocly, "lint", "openapi.yaml"], cwd=ROOT, env=os.environ | quiet, check=True)


def test_it_lists_exactly_the_routes_served(start_daemon):
    table = route_table()
    assert set(operations()) == set(table)
    daemon = checked(start_daemon())
    for (method, pattern), operation in operations().items():
        parameters = map(resolve, operation.get("parameters", []))
        in_query = {parameter["name"] for parameter in parameters if parameter["in"] == "query"}
        assert method == "GET" or in_query == table[method, pattern]
        refused = daemon.request("DELETE", pattern.format(id="a", version=1, file="a"), expect=405)
        assert set(refused.headers["Allow"].split(", ")) - {"HEAD"} == \
            {other for other, path in table if path == pattern}
    for path in "/v1", "/v1/topology/", "/v2/topology", "/v1/routers//table", "/a" * 20:
        daemon.get(path, expect=404)
    assert daemon.get("/openapi.yaml").body == (ROOT / "openapi.yaml").read_bytes()


def test_a_reply_that_strays_from_it_is_noticed(start_daemon):
    path = "/v1/routers/r1/table"
    reply = with_plan(start_daemon()).get(path)
    true_body = reply.body
    for old, new in (b'"size":1', b'"size":"1"'), (b'"dynamic":0,', b""), (b"{", b'{"extra":1,'):
        reply.body = true_body.replace(old, new, 1)
        with pytest.raises(jsonschema.ValidationError):
            check_reply("GET", path, reply)


def test_the_dashboard_is_served_from_the_program(start_daemon):
    daemon = checked(start_daemon())
    page = daemon.get("/")
    assert page.body == (ROOT / "daemon/web/index.html").read_bytes()
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    daemon.get("/", headers={"If-None-Match": page.etag}, expect=304)
    for file in filter(os.path.isfile, (ROOT / "daemon/web").iterdir()):
        asset = daemon.get(f"/assets/{file.name}")
        assert asset.body == file.read_bytes()
        assert asset.headers.get_content_type() != "application/octet-stream"
    daemon.get("/assets/absent.js", expect=404)


def test_head_and_keep_alive(start_daemon):
    connection = start_daemon().connect()
    replies = []
    for method, path in ("HEAD", "/v1/policy"), ("GET", "/nowhere"), ("GET", "/v1/policy"):
        connection.request(method, path)
        replies.append(Reply(connection.getresponse()))
        assert connection.sock, "the daemon closed the connection"
    assert (replies[0].body, replies[0].etag) == (b"", replies[2].etag)
