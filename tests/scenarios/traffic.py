"""Routers that report and poll without pause, and remember what they were told."""
import collections
import http.client
import itertools
import json
import random
import threading
import time

from harness import line_topology, wait_until

UNREACHABLE = (OSError, http.client.HTTPException)


def busy_network(daemon, routers=150, names=3000):
    """A topology and demand that take a moment to solve."""
    rng = random.Random(1)
    topology = line_topology(routers, capacity=20)
    topology["links"] += [{"source": f"r{n}", "target": f"r{rng.randrange(1, n)}"}
                          for n in range(3, routers)]
    daemon.put("/v1/topology", topology)
    daemon.post("/v1/reports", "router,name,count\n" + "".join(
        f"r{router},/{name},{1 + 5000 // (name + 1) + rng.randrange(9)}\n"
        for router in range(1, routers + 1) for name in rng.sample(range(names), 400)))


class Traffic:
    """Runs while its `with` block does. Each request goes to any of the daemons.

    A report is sent until it is acknowledged, always under the same key. Each asks for /all once,
    and for a name that changes often and outweighs all before it, so that plans keep changing.
    """

    def __init__(self, daemons, routers, timeout=1.0):
        self.daemons = daemons
        self.routers = routers
        self.timeout = timeout
        self.acknowledged = collections.Counter()  # by router
        self.retries = 0
        self.contents = {}  # by (document, version)
        self.newest = collections.Counter()  # by document
        self.faults = []
        self._ending = False
        self._threads = [threading.Thread(target=self._guard, args=(job, router), daemon=True)
                         for router in routers for job in (self._report, self._poll)]
        self._threads.append(threading.Thread(target=self._guard, args=(self._poll, None),
                                              daemon=True))

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, failure, *_):
        self._ending = True
        if failure:
            self.faults.append(failure)
            return
        wait_until(lambda: not any(thread.is_alive() for thread in self._threads), "the last reply")
        assert not self.faults, self.faults

    def _guard(self, job, router):
        try:
            job(router, random.Random(f"{job.__name__} {router}"))
        except Exception as fault:
            self.faults.append(fault)

    def _try(self, rng, method, path, body=None, headers=None):
        """None if the request may be repeated."""
        try:
            reply = rng.choice(self.daemons).request(
                method, path, body, headers=headers, timeout=self.timeout,
                expect=(200, 202, 204, 304, 503))
            if reply.status != 503:
                return reply
            assert reply.headers["Retry-After"]
        except UNREACHABLE:
            pass
        time.sleep(0.01)
        return None

    def _report(self, router, rng):
        for number in itertools.takewhile(lambda _: not self._ending, itertools.count()):
            body = {"counts": {"/all": 1, f"/{router}/{number}": number + 1}}
            while not self._try(rng, "POST", f"/v1/routers/{router}/reports", body,
                                {"Idempotency-Key": str(number)}):
                self.retries += 1
                assert not self.faults, self.faults
            self.acknowledged[router] += 1
            time.sleep(0.01)

    def _poll(self, router, rng):
        path = f"/v1/routers/{router}/table" if router else "/v1/plans/current/placement"
        headers = {}
        while not self._ending:
            reply = self._try(rng, "GET", path + ("?wait=0.2" if router else ""), headers=headers)
            if reply and reply.status == 200:
                self._note(router, reply.json)
                headers = {"If-None-Match": reply.etag} if router else {}
            time.sleep(0 if router else 0.02)

    def _note(self, router, document):
        version = document["version"]
        contents = json.dumps(document, sort_keys=True)
        assert self.contents.setdefault((router, version), contents) == contents, \
            f"version {version} has two contents"
        assert not router or version >= self.newest[router], f"{router} went back to {version}"
        self.newest[router] = max(version, self.newest[router])

    def await_progress(self):
        """Until every router has had a report acknowledged, and has a newer table."""
        reports, versions = self.acknowledged.copy(), max(self.newest.values(), default=0)
        wait_until(lambda: self.faults or all(
            self.acknowledged[router] > reports[router] and self.newest[router] > versions
            for router in self.routers), "reports and tables")
        assert not self.faults, self.faults

    def check_against(self, daemon):
        """After the block: every report counts once, and every plan seen is still there."""
        assert daemon.demand("/all")["routers"] == self.acknowledged
        seen = {version: contents for (router, version), contents in self.contents.items()
                if not router}
        assert len(seen) > 1
        for version, contents in seen.items():
            assert daemon.get(f"/v1/plans/{version}/placement").json == json.loads(contents)
        assert daemon.get("/v1/plans/current").json["version"] >= max(self.newest.values())
