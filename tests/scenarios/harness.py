"""Real daemons and a real PostgreSQL on loopback, as classes and as fixtures.

    def test_example(daemon):                     # runs twice: on SQLite and on PostgreSQL
        daemon.put("/v1/topology", line_topology())
        daemon.report("r1", {"/a": 3})
        assert daemon.solve()["published"]
        daemon.get("/v1/routers/nobody/table", expect=404)

    def test_flags(start_daemon):                 # on SQLite, unless given database=
        daemon = start_daemon("--history-plans", 3)

A test fails if a daemon that it started reports to a sanitizer, or does not exit with 0 on SIGTERM.
"""
import ctypes
import glob
import http.client
import itertools
import json
import os
import pathlib
import pwd
import re
import shutil
import signal
import socket
import ssl
import subprocess
import tempfile
import threading
import time
import urllib.parse

import pytest

PATIENCE_S = 60
SANITIZER_REPORT = re.compile(r"Sanitizer|runtime error:")


def wait_until(condition, what="the condition", timeout=PATIENCE_S):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


_ports = itertools.count(os.getpid() * 61)


def free_port():
    """One below the range that connections draw from, so that it stays free across a restart."""
    while True:
        port = 10000 + next(_ports) % 22000
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
                return port
            except OSError:
                pass


def line_topology(routers=3, capacity=2):
    """r1 - r2 - ... - origin, with a cache at every router."""
    ids = [f"r{number}" for number in range(1, routers + 1)]
    return {"nodes": [{"id": id, "capacity": capacity} for id in ids] + [{"id": "origin"}],
            "links": [{"source": a, "target": b} for a, b in zip(ids, ids[1:] + ["origin"])],
            "origins": [{"node": "origin", "cost": 5}]}


def make_certificate(folder):
    """The files of a self-signed certificate for this machine's loopback, and of its key."""
    folder.mkdir(exist_ok=True)
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-days", "2", "-subj", "/CN=localhost",
                    "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out",
                    "cert.pem"], cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem", folder / "key.pem"


def clean_environment(**extra):
    return {name: value for name, value in os.environ.items()
            if not name.startswith(("PLACEMENTD_", "PG"))} | extra


class Reply:
    def __init__(self, response):
        self.status = response.status
        self.headers = response.headers
        self.body = response.read()
        self.etag = response.headers["ETag"]

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)


class Daemon:
    """One placementd. It keeps its port, store and log across restarts."""

    def __init__(self, bin_dir, state_dir, *flags, database=None, env=None, token=None,
                 ca_file=None):
        self.program = pathlib.Path(bin_dir) / "placementd"
        self.state_dir = pathlib.Path(state_dir)
        self.database = database
        self.flags = [str(flag) for flag in flags]
        self.env = env or {}
        self.token = token
        self.ca_file = ca_file
        self.port = free_port()
        self.url = None
        self.process = None
        self.lines = []

    @property
    def store_flags(self):
        return ["--database", self.database] if self.database else ["--state-dir", self.state_dir]

    @property
    def log(self):
        return "".join(self.lines)

    def _read_log(self, stream, settled):
        with stream:
            for line in stream:
                self.lines.append(line)
                if found := re.search(r"is listening on (\S+)", line):
                    self.url = found[1]
                    settled.set()
        settled.set()

    def start(self):
        listen = [] if "--listen" in self.flags else ["--listen", f"127.0.0.1:{self.port}"]
        self.url = None
        self.process = subprocess.Popen(
            [self.program, *listen, *self.store_flags, *self.flags], stdin=subprocess.DEVNULL,
            stderr=subprocess.PIPE, text=True, env=clean_environment(**self.env))
        settled = threading.Event()
        self._reader = threading.Thread(target=self._read_log, args=(self.process.stderr, settled),
                                        daemon=True)
        self._reader.start()
        settled.wait(PATIENCE_S)
        if not self.url:
            self.signal(signal.SIGKILL)
            self._reap()
            raise AssertionError(f"the daemon did not start:\n{self.log}")
        self.port = urllib.parse.urlsplit(self.url).port
        return self

    def signal(self, number):
        self.process.send_signal(number)

    def _reap(self):
        try:
            status = self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
            self._reader.join()
            self.process = None
        assert not SANITIZER_REPORT.search(self.log), self.log
        return status

    def stop(self):
        """SIGTERM, which must end it with status 0."""
        self.signal(signal.SIGCONT)
        self.signal(signal.SIGTERM)
        status = self._reap()
        assert status == 0, f"the daemon exited with {status}:\n{self.log}"

    def kill(self):
        """SIGKILL, which must be what ends it."""
        self.signal(signal.SIGKILL)
        status = self._reap()
        assert status == -signal.SIGKILL, f"the daemon had exited with {status}:\n{self.log}"

    def restart(self):
        self.stop()
        return self.start()

    def command(self, *arguments, status=0):
        """Runs `placementd ARGUMENTS` on this daemon's store, and checks its exit status."""
        return run_placementd(self.program.parent, *arguments, *self.store_flags, status=status)

    def wait_for_log(self, pattern):
        return wait_until(lambda: re.search(pattern, self.log), f"{pattern!r} in the log")

    def connect(self, timeout=PATIENCE_S):
        if self.ca_file:
            context = ssl.create_default_context(cafile=self.ca_file)
            return http.client.HTTPSConnection("127.0.0.1", self.port, timeout=timeout,
                                               context=context)
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=timeout)

    def request(self, method, path, body=None, *, headers=None, expect=range(200, 300),
                timeout=PATIENCE_S):
        """A dict or list is sent as JSON. `expect` is a status, several, or None for any."""
        if isinstance(body, (dict, list)):
            body = json.dumps(body)
        if isinstance(body, str):
            body = body.encode()
        authorization = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        connection = self.connect(timeout)
        try:
            connection.request(method, path, body, authorization | (headers or {}))
            reply = Reply(connection.getresponse())
        finally:
            connection.close()
        allowed = [expect] if isinstance(expect, int) else expect
        assert allowed is None or reply.status in allowed, \
            f"{method} {path} gave {reply.status}: {reply.body[:1000]!r}"
        return reply

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def put(self, path, body=None, **options):
        return self.request("PUT", path, body, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def patch(self, path, body=None, **options):
        return self.request("PATCH", path, body, **options)

    def report(self, router, counts, key=None, **options):
        headers = {"Idempotency-Key": key} if key else {}
        return self.post(f"/v1/routers/{quote(router)}/reports", {"counts": counts},
                         headers=headers, **options)

    def solve(self, **body):
        return self.post("/v1/solve", body or None).json

    def table(self, router):
        return self.get(f"/v1/routers/{quote(router)}/table").json

    def demand(self, name):
        return self.get(f"/v1/demand?name={quote(name)}").json

    def metrics(self):
        """By name, labels included as they are written."""
        samples = (line.rsplit(" ", 1) for line in self.get("/metrics").text.splitlines()
                   if line and not line.startswith("#"))
        return {name: float(value) for name, value in samples}


def quote(text):
    return urllib.parse.quote(text, safe="")


def run_placementd(bin_dir, *arguments, status=0, env=None):
    """For a placementd that is expected to end by itself."""
    done = subprocess.run([pathlib.Path(bin_dir) / "placementd", *map(str, arguments)], text=True,
                          capture_output=True, timeout=300, env=clean_environment(**(env or {})))
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    assert done.returncode == status, done.stderr
    return done


def _end_with_parent():
    pr_set_pdeathsig = 1
    ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGQUIT)


class PostgreSQL:
    """A server of its own, which asks for a password. Under root it runs as `nobody`."""
    PASSWORD = "sesame-4711"

    def __init__(self, durable=False):
        installed = glob.glob("/usr/lib/postgresql/*/bin/initdb")
        initdb = max(installed) if installed else shutil.which("initdb")
        assert initdb, "PostgreSQL is not installed; ./dev test installs it"
        self.bin_dir = pathlib.Path(initdb).resolve().parent
        self.folder = pathlib.Path(tempfile.mkdtemp(prefix="placementd-postgresql-", dir="/tmp"))
        self.port = free_port()
        self.durable = durable  # against the loss of power, which no test brings about
        self.process = None
        self._names = (f"store{number}" for number in itertools.count())
        self._account = {"cwd": self.folder, "env": clean_environment()}
        (self.folder / "password").write_text(self.PASSWORD)
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self._account |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in self.folder, self.folder / "password":
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        subprocess.run([self.bin_dir / "initdb", "--pgdata=data", "--username=placementd",
                        "--pwfile=password", "--auth=password", "--encoding=UTF8", "--no-locale",
                        "--no-sync"], check=True, stdout=subprocess.DEVNULL, **self._account)

    def uri(self, name="postgres"):
        return f"postgresql://placementd:{self.PASSWORD}@127.0.0.1:{self.port}/{name}"

    def _is_ready(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        return subprocess.run([self.bin_dir / "pg_isready", "-q", "-d", self.uri()]).returncode == 0

    def start(self):
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                [self.bin_dir / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port),
                 "-k", "", "-c", f"fsync={self.durable}"],
                stderr=log, preexec_fn=_end_with_parent, **self._account)
        wait_until(self._is_ready, "PostgreSQL")
        return self

    def stop(self, crash=False):
        self.process.send_signal(signal.SIGQUIT if crash else signal.SIGINT)
        self.process.wait(PATIENCE_S)
        self.process = None

    def signal_all(self, number):
        """To the server and each of its backends: SIGSTOP makes it as silent as a cut cable."""
        pid = self.process.pid
        os.kill(pid, number)
        children = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True)
        for child in children.stdout.split():
            try:
                os.kill(int(child), number)
            except ProcessLookupError:
                pass

    def sql(self, statement, uri=None):
        return subprocess.run([self.bin_dir / "psql", "-XAtq", "-c", statement, uri or self.uri()],
                              check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    def new_database(self):
        """The URI of an empty one."""
        name = next(self._names)
        self.sql(f"CREATE DATABASE {name}")
        return self.uri(name)

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        if self.process:
            self.signal_all(signal.SIGCONT)
            self.stop(crash=True)
        shutil.rmtree(self.folder)


@pytest.fixture(scope="session")
def postgresql():
    """Shared by the tests of one process. A test that stops it starts it again."""
    with PostgreSQL() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """Runs a test on both stores: None, and then the URI of an empty database."""
    if request.param == "sqlite":
        return None
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def start_daemon(bin_dir, tmp_path):
    """start_daemon(*flags, state_dir=, database=, env=, token=, ca_file=) gives a running one."""
    daemons = []

    def start(*flags, state_dir=None, **options):
        folder = state_dir or tmp_path / f"state{len(daemons)}"
        daemons.append(Daemon(bin_dir, folder, *flags, **options))
        return daemons[-1].start()

    yield start
    failures = []
    for daemon in daemons:
        try:
            if daemon.process:
                daemon.stop()
            assert PostgreSQL.PASSWORD not in daemon.log
        except (AssertionError, subprocess.TimeoutExpired) as failure:
            failures.append(failure)
        print(f"The log of the daemon on port {daemon.port}:\n{daemon.log[-20000:]}")
    if failures:
        raise failures[0]


@pytest.fixture
def daemon(database, start_daemon):
    """An empty daemon, on each store in turn."""
    return start_daemon(database=database)
