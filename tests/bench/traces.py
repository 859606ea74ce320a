"""Seeded request traces of several characters, and a network to replay them on."""

import bisect
import itertools
import json
import math
import random
from pathlib import Path
from typing import Callable, Iterator, Sequence

SECONDS = 36000
REQUESTS = 72000
NAMES = 20000

Request = tuple[float, str, str]  # time, router, name
Maker = Callable[[random.Random, Sequence[str]], Iterator[Request]]


class Zipf:
    def __init__(self, count: int, exponent: float) -> None:
        self.cumulative = list(itertools.accumulate(r ** -exponent for r in range(1, count + 1)))

    def draw(self, rng: random.Random) -> int:
        return bisect.bisect(self.cumulative, rng.random() * self.cumulative[-1])


def times(rng: random.Random, count: int = REQUESTS) -> list[float]:
    return sorted(rng.uniform(0, SECONDS) for _ in range(count))


def steady(rng: random.Random, routers: Sequence[str]) -> Iterator[Request]:
    """Zipf 0.8, the same everywhere."""
    zipf = Zipf(NAMES, 0.8)
    for time in times(rng):
        yield time, rng.choice(routers), f"/{zipf.draw(rng)}"


def regional(rng: random.Random, routers: Sequence[str]) -> Iterator[Request]:
    """Half of a router's requests are for names of its own, and routers differ in volume."""
    zipf, volumes = Zipf(NAMES // 4, 1.0), Zipf(len(routers), 0.8)
    for time in times(rng):
        router = routers[volumes.draw(rng)]
        yield time, router, f"/{router if rng.random() < 0.5 else 'all'}/{zipf.draw(rng)}"


def drifting(rng: random.Random, routers: Sequence[str]) -> Iterator[Request]:
    """Each rank passes to a new name every two hours, at a moment of its own."""
    zipf = Zipf(NAMES // 4, 0.9)
    phases = [rng.random() for _ in range(NAMES)]
    for time in times(rng):
        rank = zipf.draw(rng)
        yield time, rng.choice(routers), f"/{rank}/{int(time / 7200 + phases[rank])}"


def bursty(rng: random.Random, routers: Sequence[str]) -> Iterator[Request]:
    """Each request sets off a few more for its name within a minute or so, anywhere."""
    zipf = Zipf(NAMES, 0.8)
    for time in times(rng, REQUESTS // 2):
        name = f"/{zipf.draw(rng)}"
        yield time, rng.choice(routers), name
        while rng.random() < 0.5:
            time += rng.expovariate(1 / 20)
            yield time, rng.choice(routers), name


def news(rng: random.Random, routers: Sequence[str]) -> Iterator[Request]:
    """Names appear at random, draw a heavy-tailed audience, and fade in minutes to hours."""
    for number, born in enumerate(times(rng, REQUESTS // 8)):
        life = 120 * 100 ** rng.random()
        for _ in range(min(int(3 * rng.paretovariate(1.4)), 3000)):
            time = (born + rng.expovariate(1 / life)) % SECONDS
            yield time, rng.choice(routers), f"/{number}"


def diurnal(rng: random.Random, routers: Sequence[str]) -> Iterator[Request]:
    """Three days: each router's volume follows its own sun, and nights have their own names."""
    zipf = Zipf(NAMES // 4, 0.9)
    for time in times(rng, 2 * REQUESTS):
        place = rng.randrange(len(routers))
        sun = (1 + math.sin(2 * math.pi * (3 * time / SECONDS + place / len(routers) / 2))) / 2
        if rng.random() < 0.05 + 0.9 * sun:
            kind = "day" if rng.random() < sun else "night"
            yield time, routers[place], f"/{kind}/{zipf.draw(rng)}"


def flooded(rng: random.Random, routers: Sequence[str]) -> Iterator[Request]:
    """Two requests in three are for a name that is never seen again."""
    zipf = Zipf(NAMES // 10, 0.9)
    for number, time in enumerate(times(rng)):
        yield time, rng.choice(routers), f"/once/{number}" if number % 3 else f"/{zipf.draw(rng)}"


MAKERS: list[Maker] = [steady, regional, drifting, bursty, news, diurnal, flooded]


def write_trace(path: Path, maker: Maker, routers: Sequence[str]) -> None:
    rows = sorted(maker(random.Random(1), routers))
    path.write_text("time,router,name\n" + "".join(f"{t:.2f},{r},{n}\n" for t, r, n in rows))


def write_network(path: Path, capacity: int) -> list[str]:
    """A ring of four cores with three edges each, all with caches. Returns the edges."""
    cores = [f"core{c}" for c in range(4)]
    edges = [f"edge{e}" for e in range(12)]
    links = [(cores[c], cores[c - 1], 4 + c / 4) for c in range(4)]
    links += [(edge, cores[e // 3], 2 + e / 16) for e, edge in enumerate(edges)]
    path.write_text(json.dumps({
        "nodes": [{"id": node, "capacity": capacity} for node in cores + edges],
        "links": [{"source": a, "target": b, "cost": cost} for a, b, cost in links],
        "origins": [{"node": cores[0], "cost": 20}],
    }))
    return edges
