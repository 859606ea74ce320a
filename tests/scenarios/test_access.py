"""Tokens, TLS, and what protects a daemon that has neither."""
import concurrent.futures
import re
import signal
import ssl

import pytest

from described import checked, detail, operations, with_plan
from harness import make_certificate, run_placementd, wait_until

ADMIN, READER, R1, R2 = (f"{word}-0123456789abcdef" for word in ("admin", "read", "r1", "r2"))
TOKENS = f"# Who may.\nadmin {ADMIN}\nread-only {READER}\nrouter {R1} r1\nrouter {R2} r2\n"


@pytest.fixture
def token_file(tmp_path):
    path = tmp_path / "tokens"
    path.write_text(TOKENS)
    return path


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def reload(daemon):
    """Returns what the daemon logs about it."""
    before = len(daemon.log)
    daemon.signal(signal.SIGHUP)
    return wait_until(lambda: re.search(".*token.*", daemon.log[before:]), "the reload")[0]


def test_every_route_admits_the_roles_that_it_is_described_with(start_daemon, token_file):
    daemon = with_plan(start_daemon("--token-file", token_file, token=ADMIN))
    daemon.token = None
    callers = [(None, {}), (None, bearer(ADMIN[:-1])), (None, {"Authorization": ADMIN}),
               ("admin", bearer(ADMIN)), ("read-only", bearer(READER)), ("router", bearer(R1)),
               ("another router", bearer(R2))]
    for (method, pattern), operation in operations().items():
        path = pattern.format(id="r1", version=1, file="index.html")
        for role, headers in callers:
            reply = daemon.request(method, path, headers=headers, expect=None)
            if operation.get("security") == [] or role in operation["x-access"]:
                assert reply.status not in (401, 403), (method, path, role)
            else:
                assert reply.status == (403 if role else 401), (method, path, role)
                assert role or reply.headers["WWW-Authenticate"].startswith("Bearer")
    assert daemon.get("/v1/status", headers=bearer(READER)).json["role"] == "read-only"
    assert "0123456789" not in daemon.log


def test_sighup_reloads_tokens_or_keeps_them(start_daemon, token_file):
    daemon = with_plan(start_daemon("--token-file", token_file, token=ADMIN))
    path = "/v1/routers/r1/table"
    headers = bearer(R1) | {"If-None-Match": daemon.get(path).etag}
    with concurrent.futures.ThreadPoolExecutor() as pool:
        held = pool.submit(daemon.get, f"{path}?wait=50", headers=headers, expect=401)
        wait_until(lambda: daemon.metrics()["placementd_http_held_requests"] == 1)
        token_file.write_bytes(TOKENS.replace(R1, R1 + "new").replace("\n", "\r\n")
                               .encode("utf-8-sig"))
        reload(daemon)
        held.result()
    daemon.get(path, headers=bearer(R1 + "new"))

    token_file.write_text(f"admin {ADMIN}x\n{R1} router r1\n")
    assert "line 2" in reload(daemon)
    daemon.get(path, headers=bearer(R1 + "new"))
    daemon.get(path, headers=bearer(ADMIN + "x"), expect=401)
    assert "0123456789" not in daemon.log


def test_tls_and_a_new_certificate(start_daemon, token_file, tmp_path):
    certificate, key = make_certificate(tmp_path / "tls")
    daemon = with_plan(start_daemon("--token-file", token_file, "--tls-cert", certificate,
                                    "--tls-key", key, token=ADMIN, ca_file=certificate))
    assert daemon.url.startswith("https://")
    daemon.report("r1", {f"/name/{number}": 1 for number in range(20000)})
    daemon.put("/v1/routers/r1/status", iter([b" " * 40000] * 2), expect=413)
    path = "/v1/routers/r1/table?wait=0.05"
    daemon.get(path, headers={"If-None-Match": daemon.get(path).etag}, expect=304)
    old = daemon.connect()
    old.connect()

    make_certificate(tmp_path / "tls")
    with pytest.raises(ssl.SSLCertVerificationError):
        daemon.get("/healthz")
    reload(daemon)
    daemon.get("/healthz")
    old.request("GET", "/healthz")
    assert old.getresponse().status == 200

    key.write_bytes(make_certificate(tmp_path / "other")[1].read_bytes())
    assert "key.pem" in reload(daemon)
    daemon.get("/healthz")


def test_settings_that_cannot_be_served_are_refused(bin_dir, tmp_path, start_daemon):
    def refusal(*flags, status):
        return run_placementd(bin_dir, "--state-dir", tmp_path / "refused", *flags,
                              status=status).stderr

    anywhere = ["--listen", "127.0.0.1:0"]
    (tmp_path / "empty").write_text("# Nobody.\n")
    assert "--token-file" in refusal("--listen", "0.0.0.0:0", status=2)
    assert "HOST:PORT" in refusal("--listen", "7430", status=2)
    assert "--tls-key" in refusal(*anywhere, "--tls-cert", tmp_path / "empty", status=2)
    assert "no token" in refusal(*anywhere, "--token-file", tmp_path / "empty", status=1)
    assert "absent" in refusal(*anywhere, "--token-file", tmp_path / "absent", status=1)
    assert "in use" in refusal("--listen", f"127.0.0.1:{start_daemon().port}", status=1)


def test_without_tokens_a_page_from_elsewhere_is_refused(start_daemon):
    daemon = checked(start_daemon())
    for host in f"localhost:{daemon.port}", "[::1]:80", "127.0.0.1":
        daemon.patch("/v1/policy", {"seed": 2}, headers={"Host": host, "Origin": f"http://{host}"})
    for origin in "https://example.org", "null", "http://127.0.0.1:1":
        refused = daemon.patch("/v1/policy", {"seed": 3}, headers={"Origin": origin}, expect=403)
        assert "Origin" in detail(refused)
    for host in "example.org", "localhost.example.org", "127.0.0.1.example.org":
        assert "Host" in detail(daemon.get("/v1/policy", headers={"Host": host}, expect=403))
    assert daemon.get("/v1/policy").json["seed"] == 2


def test_allow_anonymous_takes_any_host_but_no_other_origin(start_daemon):
    daemon = checked(start_daemon("--allow-anonymous"))
    daemon.get("/v1/policy", headers={"Host": "example.org"})
    daemon.get("/v1/policy", headers={"Origin": "https://example.org"}, expect=403)
