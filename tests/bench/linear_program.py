"""The linear relaxation of a placement problem, solved by HiGHS: the peer that lagrange is timed
against. Only for nearest routing with unit sizes, no hop limit and no budget."""

from __future__ import annotations

import csv
import json
import time

import numpy as np
from scipy import optimize, sparse

from common import Problem


def solve(problem: Problem) -> tuple[float, float]:
    """The bound, and the seconds that HiGHS took; building the program is not counted."""
    topology = json.loads(problem.topology.read_text())
    number = {node["id"]: i for i, node in enumerate(topology["nodes"])}
    lengths = np.full((len(number), len(number)), np.inf)
    for link in topology["links"]:
        lengths[number[link["source"]], number[link["target"]]] = link.get("cost", 1)
    cost = sparse.csgraph.dijkstra(sparse.csgraph.csgraph_from_dense(lengths, np.inf), False)
    caches = [i for i, node in enumerate(topology["nodes"]) if node.get("capacity", 0) > 0]
    with problem.demand.open() as file:
        entries = [(number[row["router"]], row["name"], int(row["count"]))
                   for row in csv.DictReader(file)]
    names = {name: i for i, name in enumerate(dict.fromkeys(entry[1] for entry in entries))}

    # The variables are the copies, then each entry's share served by each cache that could help.
    savings = [0.0] * (len(names) * len(caches))
    limits = [float(topology["nodes"][cache]["capacity"]) for cache in caches]
    cells = [(j, i * len(caches) + j, 1) for i in names.values() for j in range(len(caches))]
    no_cache_total = 0.0
    for router, name, count in entries:
        miss = min((-len(origin.get("prefix", "")),
                    cost[router, number[origin["node"]]] + origin.get("cost", 0))
                   for origin in topology["origins"]
                   if name.startswith(origin.get("prefix", "")))[1]
        no_cache_total += count * miss
        served_once = len(limits)
        limits.append(1)
        for j, cache in enumerate(caches):
            if cost[router, cache] < miss:
                share, copy, row = len(savings), names[name] * len(caches) + j, len(limits)
                cells += [(served_once, share, 1), (row, share, 1), (row, copy, -1)]
                savings.append(count * (miss - cost[router, cache]))
                limits.append(0)
    rows, columns, values = zip(*cells)
    matrix = sparse.csr_matrix((values, (rows, columns)))

    start = time.perf_counter()
    result = optimize.linprog(-np.array(savings), matrix, limits, bounds=(0, 1), method="highs")
    seconds = time.perf_counter() - start
    return (no_cache_total + result.fun) / sum(entry[2] for entry in entries), seconds
