"""System trees: fast against a plain loop with ``scipy.stats.beta``, and the growth of time with a tree's size."""

import argparse
import math
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from priorbound import fast, reference
from priorbound.fast.system import estimate_tree

LEVEL = 0.9
TARGET = 20
MOST_GROWTH = 13  # for ten times the nodes


def example_tree(size: int, parts: int = 3) -> list[dict[str, Any]]:
    """A flat tree in which each inner node has ``parts`` parts, series and parallel by turns, and all have tests."""
    nodes: list[dict[str, Any]] = []
    for index in range(size):
        node: dict[str, Any] = {"name": str(index), "trials": 20 + index % 61, "failures": index % 3}
        parent = nodes[(index - 1) // parts] if index else {}
        if index * parts + 1 < size:
            node.update(structure="parallel" if parent.get("structure") == "series" else "series", failures=0)
        else:
            node["prior"] = {"beta": [1, 1]}
        nodes.append(node | {"parent": parent.get("name")})
    return nodes


def plain_loop(nodes: Sequence[Mapping[str, Any]], successes: Mapping[str, int]) -> dict[str, tuple[float, float]]:
    """Each node's estimate and limit for one data set, as an analyst would write it. SciPy is called once a node."""
    moments: dict[str, list[tuple[float, float]]] = {}
    found = {}
    for node in reversed(nodes):
        if "prior" in node:
            a, b = node["prior"]["beta"]
        else:
            parts, series = moments[node["name"]], node["structure"] == "series"
            sides = [(mean if series else 1 - mean, variance) for mean, variance in parts]
            m1 = math.prod(mean for mean, _ in sides)
            m2 = math.prod(mean * mean + variance for mean, variance in sides)
            size = (m1 - m2) / (m2 - m1 * m1)
            a, b = (size * m1, size * (1 - m1)) if series else (size * (1 - m1), size * m1)
        a, b = a + successes[node["name"]], b + node["trials"] - successes[node["name"]]
        mean = a / (a + b)
        moments.setdefault(node["parent"], []).append((mean, mean * (1 - mean) / (a + b + 1)))
        found[node["name"]] = mean, float(stats.beta.ppf(1 - LEVEL, a, b))
    return found


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The processor time that some work takes, and its result."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def compare_with_loop(data_sets: int, looped: int) -> bool:
    """Every node's estimate and limit on a 100-node tree. The loop does the first ``looped`` data sets."""
    nodes, random = example_tree(100), np.random.default_rng(0)
    successes = {node["name"]: random.binomial(node["trials"], 0.97, data_sets) for node in nodes}
    singles = [{name: int(counts[index]) for name, counts in successes.items()} for index in range(looped)]
    fast_time, found = timed(lambda: estimate_tree(nodes, level=LEVEL, successes=successes))
    loop_time, plain = timed(lambda: [plain_loop(nodes, single) for single in singles])
    gap = max(abs(found[name].lower_limit[i] / row[name][1] - 1) for i, row in enumerate(plain) for name in row)
    ratio = (loop_time / looped) / (fast_time / data_sets)
    print(f"100 nodes, {data_sets:,} data sets: fast {fast_time:.2f} s; the loop {loop_time:.1f} s for {looped:,}")
    print(f"  fast is {ratio:.0f} times the loop (target {TARGET}); their limits differ by at most {gap:.1e}")
    return bool(ratio >= TARGET and gap < 1e-9)


def growth(solve: Callable[[Any], Any], shape: str, parts: int, sizes: tuple[int, int]) -> bool:
    """The time for a whole problem, from its JSON form to every node's answer, at two sizes."""
    times = []
    for size in sizes:
        seconds, answer = timed(partial(solve, {"kind": "system", "level": LEVEL, "tree": example_tree(size, parts)}))
        if answer["status"] != "ok":
            raise RuntimeError(answer["message"])
        times.append(seconds)
    each = ", ".join(f"{size:,} nodes {seconds:.2f} s" for size, seconds in zip(sizes, times, strict=True))
    print(f"{answer['engine']}, {shape}: {each}; {times[1] / times[0]:.1f} times (target at most {MOST_GROWTH})")
    return times[1] / times[0] <= MOST_GROWTH


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--looped", type=int, default=1_000, help="how many of the 10,000 data sets the loop does")
    parser.add_argument("--reference", action="store_true", help="also time the reference's growth: several minutes")
    arguments, sizes = parser.parse_args(), (10_000, 100_000)
    met = [compare_with_loop(10_000, arguments.looped)]
    met += [growth(fast.solve, *shape, sizes) for shape in (("bushy", 3), ("flat", sizes[1]), ("chain", 1))]
    if arguments.reference:
        met.append(growth(reference.solve, "bushy", 3, sizes))
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
