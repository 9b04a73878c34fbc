#!/usr/bin/env python3
"""Times the rows of the first release in this build and in another: against.py OTHER_BM [PATTERN]"""

import os
import re
import statistics
import sys
from collections.abc import Iterator

from process import BM, HERE, run
from run import ABSTRACT_INVERSE, CALLS, INVERTED_BY_EACH_METHOD, METHODS, STRUCTURED_INVERSES, median_run, workloads

# The builds take turns, so that both meet the same noise, and each keeps its best.
TURNS = 7
SCRIPTS = [str(HERE / name) for name in ("inputs.bm", "measure.bm", "loop.bm")]


def rows() -> Iterator[tuple[str, str, str]]:
    """Each title, its setup, and its work."""
    for own in workloads():
        yield own.title, own.setup, CALLS[own.operation]
    yield "A million integer steps", "0", "countUp()"
    yield "Inverse of an abstract grid", *ABSTRACT_INVERSE
    for shape in ("tridiagonal", "arrow"):
        setup = f"A := {shape}(1000): B := RandomVector(32000, generator = -1.0..1.0)"
        yield f"Block {shape} solve", setup, CALLS["solve"]
    for title, matrix, _ in STRUCTURED_INVERSES:
        yield f"Symbolic inverse, {title}", f"A := {matrix}", "inv(A)"
    for title, setup in INVERTED_BY_EACH_METHOD:
        # The first release refused this method modulo a prime.
        for method in (own for own in METHODS if own != "mtm" or "residues" not in setup):
            yield f"Inverse by {method}, {title}", setup, f"inv(A, method = {method})"


def seconds(program: str, setup: str, work: str) -> float:
    found = run([program, *SCRIPTS, "-e", f"{setup}: measure(() -> ({work}), 5):"], os.cpu_count() or 1)
    return found.seconds if found else sys.exit(f"{program} timed out on {work}")


def main() -> None:
    other, wanted = sys.argv[1], "".join(sys.argv[2:])
    print("| Work | This build, s | The other, s | Ratio |\n|---|--:|--:|--:|")
    ratios = []

    def report(title: str, turns: list[list[float]]) -> None:
        ours, theirs = map(min, zip(*turns))
        ratios.append(theirs / ours)
        print(f"| {title} | {ours:.3g} | {theirs:.3g} | {theirs / ours:.2f} |", flush=True)

    for title, setup, work in (row for row in rows() if re.search(wanted, row[0])):
        report(title, [[seconds(program, setup, work) for program in (BM, other)] for _ in range(TURNS)])
    starts = [[program, "-e", "1+1;"] for program in (BM, other)]
    report("Start-up", [[median_run(command, 21).seconds for command in starts] for _ in range(TURNS)])
    print(f"\nGeometric mean of {len(ratios)} ratios: {statistics.geometric_mean(ratios):.2f}; least {min(ratios):.2f}")


if __name__ == "__main__":
    main()
