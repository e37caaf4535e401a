#!/usr/bin/env python3
"""Feasible benchmark networks, as the body of POST /networks.

    workloads.py FAMILY [--scale X] [--seed S] > network.json

Scale 1 gives one to two million arc copies; the count grows in step with it.
"""

from __future__ import annotations

import argparse
import json
import math
import random
import sys
from collections import Counter
from typing import Any

Json = dict[str, Any]


def bipartite(rng: random.Random, scale: float) -> Json:
    """Few hubs, many sites, stationary bounds: the unbalanced bipartite case."""
    hubs, sites, arcs = 40, max(10, int(1500 * scale)), []
    for site in range(sites):
        name = f"site{site}"
        for hub in rng.sample(range(hubs), 3):
            arcs.append(
                (f"hub{hub}", name, rng.randint(1, 12), rng.choice([0, 0, 1, 2]), rng.randint(4, 9))
            )
        for hub in rng.sample(range(hubs), 3):
            arcs.append(
                (name, f"hub{hub}", rng.randint(1, 12), rng.choice([0, 0, 1, 2]), rng.randint(4, 9))
            )
        arcs.append(("source", name, 0, 0, None))
        arcs.append((name, "sink", 0, 0, None))
    for hub in range(hubs):
        arcs += [("source", f"in{hub}", 0, 0, None), (f"in{hub}", f"hub{hub}", 0, 0, None)]
        arcs += [(f"hub{hub}", f"out{hub}", 0, 0, None), (f"out{hub}", "sink", 0, 0, None)]
    keys = ("from", "to", "transit", "lower", "upper")
    return {
        "horizon": 150,
        "source": "source",
        "sink": "sink",
        "arcs": [dict(zip(keys, arc, strict=True)) for arc in arcs],
    }


def patrol(rng: random.Random, scale: float) -> Json:
    """A street grid with rush hours and waiting; some streets need a visit at set times."""
    side, horizon, arcs = max(4, int(36 * math.sqrt(scale))), 240, []
    for x in range(side):
        for y in range(side):
            for u, v in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                if not (0 <= u < side and 0 <= v < side):
                    continue
                base = rng.randint(1, 3)
                steps = [[0, 0]]
                for t in sorted(rng.sample(range(2, horizon - 8, 2), 4)):
                    steps += [[t, rng.randint(1, 3)], [t + 1, 0]]
                arcs.append(
                    {
                        "from": f"{x},{y}",
                        "to": f"{u},{v}",
                        "transit": {
                            "steps": [
                                [0, base],
                                [60, base + 2],
                                [100, base],
                                [170, base + 1],
                                [200, base],
                            ]
                        },
                        "lower": {"steps": steps},
                        "upper": rng.randint(3, 8),
                    }
                )
            arcs.append({"from": "source", "to": f"{x},{y}", "departures": [0]})
            arcs.append({"from": f"{x},{y}", "to": "sink", "departures": [horizon]})
    return {"horizon": horizon, "source": "source", "sink": "sink", "arcs": arcs, "waiting": True}


def cover(rng: random.Random, scale: float) -> Json:
    """A static acyclic graph whose every node must lie on a path: minimum path cover."""
    size, arcs = max(20, int(125_000 * scale)), []
    for node in range(size):
        arcs.append({"from": f"i{node}", "to": f"o{node}", "lower": 1})
        arcs.append({"from": "source", "to": f"i{node}"})
        arcs.append({"from": f"o{node}", "to": "sink"})
        for later in sorted({node + rng.randint(1, 2000) for _ in range(5)}):
            if later < size:
                arcs.append({"from": f"o{node}", "to": f"i{later}"})
    return {"source": "source", "sink": "sink", "arcs": arcs}


def transit(rng: random.Random, scale: float) -> Json:
    """A day of two-peak bus lines; after each trip a bus may run empty to a nearby terminal."""
    terminals, horizon = max(16, int(600 * scale)), 1620
    width = math.sqrt(terminals)
    place = [(rng.uniform(0, width), rng.uniform(0, width)) for _ in range(terminals)]
    near = [
        sorted(range(terminals), key=lambda j: math.dist(here, place[j]))[1:61] for here in place
    ]
    arrivals: list[set[int]] = [set() for _ in place]
    arcs = []
    for a in range(terminals):
        b = rng.choice(near[a])
        ride, headway = 15 + int(9 * math.dist(place[a], place[b])), rng.choice([8, 10, 15, 20, 30])
        for start, end in ((a, b), (b, a)):
            t, departures = 300 + rng.randrange(60), []
            while t < 1440:
                departures.append(t)
                arrivals[end].add(t + ride)
                t += headway // 2 if 420 <= t < 540 or 960 <= t < 1110 else headway
            arcs.append(
                {
                    "from": start,
                    "to": end,
                    "departures": departures,
                    "transit": ride,
                    "lower": 1,
                    "upper": 1,
                }
            )
    for a in range(terminals):
        for b in near[a][:8]:
            empty = 2 + int(6 * math.dist(place[a], place[b]))
            arcs.append({"from": a, "to": b, "departures": sorted(arrivals[a]), "transit": empty})
        arcs.append({"from": "source", "to": a, "departures": [0]})
        arcs.append({"from": a, "to": "sink", "departures": [horizon]})
    return {"horizon": horizon, "source": "source", "sink": "sink", "arcs": arcs, "waiting": True}


def supply(rng: random.Random, scale: float) -> Json:
    """The paper's setting: bipartite, one source, one sink, finite bounds that vary with time."""
    horizon, tiers = 200, 8
    widths = [max(3, int((340 if k % 2 else 20) * scale)) for k in range(tiers)]
    ways = {"source": [(f"0.{i}", 1) for i in range(widths[0])]}
    for k in range(tiers - 1):
        for i in range(widths[k]):
            onward = rng.sample(range(widths[k + 1]), min(widths[k + 1], 3 if k % 2 else 50))
            ways[f"{k}.{i}"] = [(f"{k + 1}.{j}", rng.randint(1, 6)) for j in onward]
    ways |= {f"{tiers - 1}.{i}": [("sink", 1)] for i in range(widths[-1])}
    planted: Counter[tuple[str, int, int]] = Counter()
    for _ in range(int(150_000 * scale)):
        node, t, walk = "source", rng.randrange(horizon - 8), []
        while node != "sink":
            k = rng.randrange(len(ways[node]))
            walk.append((node, k, t))
            node, t = ways[node][k][0], t + ways[node][k][1]
        if t <= horizon:
            planted.update(walk)
    arcs = []
    for node, onward_ways in ways.items():
        for k, (to, transit) in enumerate(onward_ways):
            flow = [planted[node, k, t] for t in range(horizon + 1)]
            lower, upper = (
                [rng.randint(0, f) if f else 0 for f in flow],
                [f + rng.randint(0, 2) for f in flow],
            )
            arcs.append(
                {"from": node, "to": to, "transit": transit, "lower": lower, "upper": upper}
            )
    return {"horizon": horizon, "source": "source", "sink": "sink", "arcs": arcs}


def pipes(rng: random.Random, scale: float) -> Json:
    """A static grid, full of cycles, with finite bounds: from its west edge to its east edge."""
    side = max(6, int(520 * math.sqrt(scale)))
    planted: Counter[tuple[str, str]] = Counter()
    for _ in range(3 * side):
        x, y = 0, rng.randrange(side)
        planted["source", f"0,{y}"] += 1
        while x < side:
            dx, dy = rng.choice([(1, 0), (1, 0), (0, 1), (0, -1), (-1, 0)])
            if x + dx >= 0 and 0 <= y + dy < side:
                planted[f"{x},{y}", f"{x + dx},{y + dy}" if x + dx < side else "sink"] += 1
                x, y = x + dx, y + dy
    pairs = [
        pair for y in range(side) for pair in (("source", f"0,{y}"), (f"{side - 1},{y}", "sink"))
    ]
    for x in range(side):
        for y in range(side):
            near = ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1))
            pairs += [(f"{x},{y}", f"{u},{v}") for u, v in near if 0 <= u < side and 0 <= v < side]
    arcs = []
    for tail, head in pairs:
        flow = planted[tail, head]
        lower, upper = flow - rng.randint(0, min(flow, 1)), max(1, flow + rng.randint(0, 1))
        arcs.append({"from": tail, "to": head, "lower": lower, "upper": upper})
    return {"source": "source", "sink": "sink", "arcs": arcs}


FAMILIES = {
    family.__name__: family for family in (bipartite, patrol, cover, transit, supply, pipes)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    json.dump(FAMILIES[args.family](random.Random(args.seed), args.scale), sys.stdout)
