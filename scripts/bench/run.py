#!/usr/bin/env python3
"""Runs bm beside its peers, checks that the answers agree, and prints the tables of docs/performance.md."""

import argparse
import os
import statistics
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from generated import generated_table
from ours import REPEATS, available, bm, print_row, timed
from peers import point_for, read_rows
from process import BM, FFLAS, HERE, PYTHON, ROOT, SCRATCH, Run, run
from program_peers import maxima
from sparse import sparse_tables
from survey import survey_table
from sweep import sweep_table, targets_table

SLOW_PEER_SECONDS = 20
SYMBOLIC_PEERS = ("Maxima", "SymPy")
CALLS = {
    "product": "A . B",
    "inverse": "inv(A)",
    "plu": "PLU_Decomp(A)",
    "determinant": "Determinant(A)",
    "solve": "LinearSolve(A, B)",
}
STRUCTURED_INVERSES = [
    ("8x8, 64 symbols", "generic(8)", "under 2000 MB"),
    ("8x8 Hankel", "hankel(8)", ""),
    ("10x10 Vandermonde", "vandermonde(10)", ""),
    ("10x10 Cauchy", "cauchy(10)", ""),
    ("14x14 tridiagonal, 40 symbols", "banded(14)", ""),
    ("30x30 in one variable", "linearInOne(30)", ""),
]
ABSTRACT_INVERSE = (
    'M := BM([seq([seq(MatrixSymbol(cat("A", i, j), n||i, n||j), j = 1..4)], i = 1..4)])',
    "assert(M . inv(M) = identityBM(nEltRows(M)))",
)
METHODS = ("pivot", "schur", "precondition", "mtm")
INVERTED_BY_EACH_METHOD = [
    ("f64, n = 1024", "A := floats(1024)"),
    ("mod 2^31-1, n = 1024", "A := residues(1024, 2^31 - 1)"),
    ("Rational, n = 64", "A := quadtree(RandomMatrix(64, 64), 16)"),
    ("Symbolic, 6x6 in one variable", "assume(x, real): A := quadtree(linearInOne(6), 3)"),
]


@dataclass
class Workload:
    title: str
    operation: str
    inputs: list[str]
    peers: tuple[str, ...]
    target: float
    modulus: int = 0

    @property
    def setup(self) -> str:
        return ": ".join(f"{name} := {matrix}" for name, matrix in zip("AB", self.inputs))


def workloads() -> list[Workload]:
    shapes = [("7x7, 49 symbols", "generic(7)"), ("8x8 Toeplitz", "toeplitz(8)"), ("10x10 in x, y", "linearInTwo(10)")]
    found = [
        Workload(f"Symbolic {operation}, {title}", operation, [matrix], SYMBOLIC_PEERS, 5)
        for operation in ("inverse", "determinant")
        for title, matrix in shapes
    ]
    found += [
        Workload("Rational inverse, n = 200", "inverse", ["integers(200)"], ("FLINT",), 3),
        Workload("Integer determinant, n = 500", "determinant", ["integers(500)"], ("FLINT",), 1.5),
        Workload("Integer solve, n = 500", "solve", ["integers(500)", "RandomMatrix(500, 1)"], ("FLINT",), 1.5),
    ]
    for name, modulus, n, operations, peer, target in [
        ("mod 65521", 65521, 2048, ("product", "inverse"), "FFLAS-FFPACK", 3),
        ("mod 65521", 65521, 2048, ("plu",), "FFLAS-FFPACK", 1.2),
        ("mod 2^31-1", 2**31 - 1, 1024, ("product", "inverse"), "FLINT", 2),
        ("mod 2^61-1", 2**61 - 1, 1024, ("product", "inverse"), "FLINT", 3),
        ("f64", 0, 2048, ("product", "plu", "inverse"), "OpenBLAS", 0.8),
    ]:
        matrix = f"residues({n}, {modulus})" if modulus else f"floats({n})"
        for operation in operations:
            title = f"{'PLU' if operation == 'plu' else operation.capitalize()}, {name}, n = {n}"
            found.append(
                Workload(title, operation, [matrix] * (1 + (operation == "product")), (peer,), target, modulus)
            )
    return found


def peer_run(peer: str, workload: Workload, paths: list[Path], threads: int) -> Run | None:
    files = [str(path) for path in paths]
    if peer == "Maxima":
        return run(maxima(workload.operation, read_rows(paths[0]), 1), 1)
    if peer == "FFLAS-FFPACK":
        # Debian's OpenBLAS may not know a new processor, so its best kernel is also tried by name.
        kernel = "SkylakeX" if "avx512f" in Path("/proc/cpuinfo").read_text() else "Haswell"
        command = [FFLAS, workload.operation, str(workload.modulus), "3", *files]
        runs = [run(command, threads, settings=settings) for settings in ({}, {"OPENBLAS_CORETYPE": kernel})]
        return min(filter(None, runs), key=lambda found: found.seconds, default=None)
    repeats = 1 if peer == "SymPy" else REPEATS
    command = [
        PYTHON,
        str(HERE / "peers.py"),
        peer,
        workload.operation,
        str(workload.modulus),
        str(threads),
        str(repeats),
    ]
    return run(command + files, threads, SLOW_PEER_SECONDS if peer == "SymPy" else 600)


def compare(workload: Workload, threads: int) -> None:
    is_symbolic = workload.peers == SYMBOLIC_PEERS
    threads = 1 if is_symbolic else threads
    names = "AB"[: len(workload.inputs)]
    paths = [SCRATCH / f"{name}.{'csv' if is_symbolic else 'mtx'}" for name in names]
    bm(workload.setup + "".join(f': ExportMatrix("{path}", {name})' for name, path in zip(names, paths)), threads)
    result = "X"
    if is_symbolic:
        result = (
            f"subs([{', '.join(f'{name} = {value}' for name, value in point_for(read_rows(paths[0])).items())}], X)"
        )
    plu_answer = f"squaredDeterminant(X[3]) mod {workload.modulus}" if workload.modulus else "logDeterminant(X[3])"
    answer = {"determinant": result, "plu": plu_answer}.get(workload.operation, f"weighted({result})")
    ours = timed(workload.setup, CALLS[workload.operation], threads, answer=answer)
    theirs = {peer: peer_run(peer, workload, paths, threads) for peer in workload.peers if available(peer)}
    print_row(workload.title, ours, theirs, workload.target)


def median_run(command: list[str], count: int) -> Run:
    return sorted(filter(None, (run(command, 1) for _ in range(count))), key=lambda found: found.seconds)[count // 2]


def peers_table(threads: int, wanted: str) -> None:
    print("| Work | bm, s | bm, MB | Fastest peer | s | MB | Ratio | Target |\n|---|--:|--:|---|--:|--:|--:|--:|")
    for workload in workloads():
        if wanted in workload.title:
            compare(workload, threads)
    if wanted in "Start-up" and available("SymPy"):
        print_row(
            "Start-up", median_run([BM, "-e", "1+1;"], 21), {"SymPy": median_run([PYTHON, "-c", "import sympy"], 7)}, 50
        )
    if wanted in "A million integer steps" and available("CPython"):
        theirs = run([PYTHON, str(HERE / "peers.py"), "CPython", "loop", "0", "1", str(REPEATS)], 1)
        print_row("A million integer steps", timed("0", "countUp()", 1, answer="X"), {"CPython": theirs}, 1)


def structure_table(threads: int) -> None:
    print("| Structure | Measured | Target |\n|---|--:|--:|")
    for name, matrix in [("f64", "floats(1024)"), ("mod 65521", "residues(1024, 65521)")]:
        for work in ("A . A", "inv(A)"):
            # Each leaf is made on its own, so that the tree shares no storage that would spare it a copy.
            setups = [f"A := map(e -> e, {matrix})", f"A := flatten({matrix})"]
            ratios = [
                (timed(setups[0], work, threads).seconds / timed(setups[1], work, threads).seconds) for _ in range(3)
            ]
            print(
                f"| `{work}`, {name}, n = 1024: 64x64 leaves over one leaf | {statistics.median(ratios):.2f} | at most 1.3 |"
            )
    for shape in ("tridiagonal", "arrow"):
        setups = [
            f"A := {shape}({count}): B := RandomVector({32 * count}, generator = -1.0..1.0)" for count in (100, 1000)
        ]
        for kind, repeats in [("first", 1), ("repeated", 9)]:
            pairs = [[timed(setup, "LinearSolve(A, B)", threads, repeats) for setup in setups] for _ in range(REPEATS)]
            short, long = sorted(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)[REPEATS // 2]
            growth = long.seconds / short.seconds
            measured = f"{growth:.1f} ({long.seconds:.3g} s) | at most 13{', short' if growth > 13 else ''}"
            print(f"| Block {shape}, 1000 block rows over 100: time of a {kind} solve | {measured} |")
        memory = f"{long.megabytes / short.megabytes:.1f} ({long.megabytes:.0f} MB)"
        print(f"| The same: peak memory | {memory} | at most 13 |")
    peak = timed("A := floats(2048)", "inv(A)", threads, 1).megabytes
    print(
        f"| Peak memory of an f64 inverse, n = 2048, over the matrix | {peak / (8 * 2048**2 / 1e6):.1f} | at most 5 |"
    )
    checked = timed(*ABSTRACT_INVERSE, 1, 3)
    print(f"| Inverse of a 4x4 abstract grid, with its check | {checked.seconds:.3g} s | under 1 s |")
    for title, matrix, target in STRUCTURED_INVERSES:
        found = timed(f"A := {matrix}", "inv(A)", 1, 1)
        print(f"| Symbolic inverse, {title} | {found.seconds:.3g} s, {found.megabytes:.0f} MB | {target} |", flush=True)


def methods_table(threads: int) -> None:
    print(f"| Inverse, seconds | {' | '.join(METHODS)} |\n|---|--:|--:|--:|--:|")
    for title, setup in INVERTED_BY_EACH_METHOD:
        cells = [f"{timed(setup, f'inv(A, method = {method})', threads, 3).seconds:.3g}" for method in METHODS]
        print(f"| {title} | {' | '.join(cells)} |", flush=True)


def strassen_table(threads: int) -> None:
    print("| Product, Strassen-Winograd's time over the classical | n = 2048 | n = 4096 |\n|---|--:|--:|")
    for modulus in ("65521", "2^31-1", "2^61-1"):
        work = "ratioInTurn(() -> times(A, A, method = strassen), () -> times(A, A, method = classical), 3)"
        runs = [
            bm(f'A := residues({n}, {modulus}): printf("seconds 0\\nanswer %.2f\\n", {work}):', threads)
            for n in (2048, 4096)
        ]
        cells = [found.answer for found in runs]
        print(f"| mod {modulus} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "only",
        nargs="?",
        default="",
        help="targets, sweep, survey, structure, sparse, methods, strassen, codegen, or words from the titles of workloads",
    )
    parser.add_argument(
        "words",
        nargs="?",
        default="",
        help="a pattern for the titles of targets, or of the rows of the sweep or the survey",
    )
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--matrices", type=Path, help="a folder of Matrix Market files for the sparse tables")
    parser.add_argument("--patient", action="store_true", help="wait minutes for dense FLINT's rank of order 10^4")
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    SCRATCH.mkdir(exist_ok=True)
    tables: dict[str, Callable[[int], None]] = {
        "targets": lambda threads: targets_table(threads, arguments.words),
        "sweep": lambda threads: sweep_table(threads, arguments.words),
        "survey": lambda threads: survey_table(threads, arguments.words),
        "structure": structure_table,
        "sparse": lambda threads: sparse_tables(threads, arguments.matrices, arguments.patient),
        "methods": methods_table,
        "strassen": strassen_table,
        "codegen": generated_table,
    }
    if arguments.only not in tables:
        peers_table(arguments.threads, arguments.only)
    for name, table in tables.items():
        if arguments.only in ("", name):
            print()
            table(arguments.threads)


if __name__ == "__main__":
    main()
