"""Daemons whose every reply is checked against openapi.yaml, and a small network to ask about."""
import functools
import pathlib
import re

import jsonschema
import yaml

from harness import line_topology

ROOT = pathlib.Path(__file__).resolve().parents[2]
METHODS = ("get", "put", "post", "patch", "delete")


def _closed(node):
    """Clients must allow for new fields, but the description must name all of today's."""
    if isinstance(node, list):
        return [_closed(item) for item in node]
    if not isinstance(node, dict):
        return node
    closed = {key: _closed(value) for key, value in node.items()}
    if "properties" in node and "type" in node:
        closed.setdefault("additionalProperties", False)
    return closed


@functools.cache
def description():
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return _closed(yaml.load((ROOT / "openapi.yaml").read_text(), loader))


def operations():
    """By (METHOD, path)."""
    return {(method.upper(), path): item[method]
            for path, item in description()["paths"].items()
            for method in METHODS if method in item}


def resolve(node):
    if "$ref" not in node:
        return node
    return functools.reduce(dict.__getitem__, node["$ref"].split("/")[1:], description())


def _described_response(method, target, status):
    path = target.split("?")[0]
    for (known_method, pattern), operation in operations().items():
        if known_method == method and re.fullmatch(re.sub(r"{\w+}", "[^/]+", pattern), path):
            responses = operation["responses"]
            if str(status) in responses:
                return resolve(responses[str(status)])
            assert status in (400, 401, 403, 408, 413, 429, 503), f"{status} is not described"
            return resolve(responses["default"])
    assert status >= 400, "the route is not described"
    return description()["components"]["responses"]["Refused"]


def check_reply(method, target, reply):
    response = _described_response(method, target, reply.status)
    for name, header in response.get("headers", {}).items():
        assert name in reply.headers or not resolve(header).get("required"), f"no {name}"
    if reply.status in (429, 503):
        assert int(reply.headers["Retry-After"]) > 0
    if "content" not in response:
        assert reply.body == b""
        return
    media_type = reply.headers.get_content_type()
    schema = (response["content"].get(media_type) or response["content"]["*/*"])["schema"]
    if schema != {"type": "string"}:
        resolver = jsonschema.RefResolver.from_schema(description())
        jsonschema.Draft202012Validator(schema, resolver=resolver).validate(reply.json)
    if reply.status >= 400:
        assert reply.json["status"] == reply.status


def checked(daemon):
    """The same daemon. From now on, a reply that does not fit its description fails the test."""
    send = daemon.request

    def request(method, path, *arguments, **options):
        reply = send(method, path, *arguments, **options)
        check_reply(method, path, reply)
        return reply

    daemon.request = request
    return daemon


def with_topology(daemon):
    """r1 - r2 - r3 - origin, with one place at each router and 5 more beyond the origin's node.
    Nothing is solved but on request, and then on the plain sums."""
    checked(daemon).patch("/v1/policy", {"paused": True, "demand": "observed"})
    daemon.put("/v1/topology", line_topology(capacity=1))
    return daemon


def with_plan(daemon):
    """Plan 1 has /a at r1, /b at r2 and /c at r3, and nothing else is as cheap."""
    with_topology(daemon).post(
        "/v1/reports", "router,name,count\nr1,/a,100\nr2,/b,50\nr3,/c,20\nr3,/a,2\nr1,/d,1\n")
    assert daemon.solve()["version"] == 1
    return daemon


def replace_c(daemon):
    """Publishes plan 2, in which r3 holds /e in place of /c."""
    daemon.report("r3", {"/e": 40})
    assert daemon.solve()["version"] == 2


def detail(reply):
    return reply.json["detail"]
