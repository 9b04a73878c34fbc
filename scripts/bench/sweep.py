"""Every operation of the catalogue on every family, beside the best peer, with the answers compared."""

import math
import re
import statistics
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import program_peers
from catalogue import BITS, FAMILIES, MERSENNE, OPERATIONS, RATIONALS, TARGETS, Family
from library_peers import SERVED
from ours import available, bm, bm_command
from peers import Rows, point_for, read_rows
from process import HERE, M4RI, PYTHON, SCRATCH, Run, run

INPUT = SCRATCH / "A.csv"
# Below this time, overheads hide how a method grows.
LEAST_TIME_FOR_GROWTH = 0.01


@dataclass
class Row:
    family: Family
    operation: str
    order: int
    ours: Run
    peer: str
    theirs: Run

    @property
    def title(self) -> str:
        name = f"{self.operation[0].upper()}{self.operation[1:]}"
        return f"{name}, {self.family.domain.name}, {self.family.name}, n = {self.order}"

    @property
    def ratio(self) -> float:
        return self.theirs.seconds / self.ours.seconds

    @property
    def is_too_large(self) -> bool:
        return bool(self.theirs.answer) and self.ours.megabytes > max(200, 3 * self.theirs.megabytes)

    def __str__(self) -> str:
        ours, theirs, target = self.ours, self.theirs, self.family.target
        peer = f"{theirs.seconds:.3g} | {theirs.megabytes:.0f}" if theirs.answer else f"over {theirs.seconds:g} | "
        own = f"{ours.seconds:.3g} | {ours.megabytes:.0f}" if ours.answer else f"over {ours.seconds:g} | "
        verdict = f"{target:g}{'' if self.ratio >= target else ', short'}"
        return f"| {self.title} | {own} | {self.peer} | {peer} | **{self.ratio:.2f}** | {verdict} |"


def peer_command(peer: str, family: Family, operation: str, order: int, rows: Rows, threads: int) -> list[str] | None:
    """None if the peer lacks the operation."""
    domain = family.domain
    match peer:
        case "PARI" if operation in program_peers.PARI:
            return program_peers.pari(operation, rows, domain)
        case "Singular" if operation in program_peers.SINGULAR:
            return program_peers.singular(operation, rows, domain.modulus)
        case "Maxima" if operation in program_peers.MAXIMA:
            return program_peers.maxima(operation, rows, 0.1)
        case "FLINT" if operation == "null space" and family.domain == RATIONALS:
            return None
        case "M4RI":
            return [M4RI, operation, str(order), str(INPUT)]
        case "FLINT" | "Arb" | "SymPy" | "OpenBLAS" if peer not in SERVED or operation in SERVED[peer].split(", "):
            return [
                PYTHON,
                str(HERE / "library_peers.py"),
                peer,
                operation,
                str(domain.digits or domain.modulus),
                str(threads),
                str(INPUT),
            ]
    return None


def our_code(family: Family, operation: str, setup: str, rows: Rows) -> str:
    work, compared = OPERATIONS[operation]
    if family.domain.digits:
        setup += f": Digits := {family.domain.digits}: A := evalf(A)"
    point = ", ".join(f"{name} = {value}" for name, value in (point_for(rows) | {"x": 3}).items())
    if family.domain.is_compared_in_floats:
        answer = f"abs(evalf(fingerprint(subs(x = 3, {compared}))))"
    elif family.domain.extension:
        prime = family.domain.modulus
        answer = f"subs(w = {prime}, expand(subs(x = 3, fingerprint({compared}))) mod {prime})"
    elif family.domain == BITS:
        answer = f"fingerprintOfBits({compared})"
    else:
        answer = f"fingerprintModulo(subs([{point}], {compared}), {family.domain.modulus or MERSENNE})"
    return f'{setup}: X := measureBriefly(() -> {work}): printf("answer %a\\n", {answer}):'


def agree(family: Family, ours: str, theirs: str) -> bool:
    if family.domain.is_compared_in_floats:
        return math.isclose(float(ours), float(theirs.replace(" ", "")), rel_tol=1e-6)
    prime = MERSENNE if family.domain == BITS or family.domain.extension else family.domain.modulus or MERSENNE
    return (Fraction(ours) - Fraction(theirs)).numerator % prime == 0


def rows_of(family: Family, wanted: str, threads: int, cutoff: float) -> Iterator[Row]:
    threads = 1 if family.domain.has_symbols else threads
    for order in family.orders:
        unmeasured = Run(cutoff, 0, "")
        planned = [Row(family, operation, order, unmeasured, "", unmeasured) for operation in family.operations]
        planned = [row for row in planned if re.search(wanted, row.title)]
        if not planned:
            continue
        setup = f"n := {order}: A := {family.matrix}: b := Vector(n, i -> irem(i^2, 19) - 9)"
        bm(f'{setup}: ExportMatrix("{INPUT}", A)', threads)
        rows = read_rows(INPUT) if {"PARI", "Singular"} & set(family.domain.peers) else []
        for row in planned:
            code = our_code(family, row.operation, setup, rows)
            row.ours = run(bm_command(code, threads), threads, 4 * cutoff) or unmeasured
            for peer in (own for own in family.domain.peers if available("FLINT" if own == "Arb" else own)):
                if command := peer_command(peer, family, row.operation, order, rows, threads):
                    # A peer needs time to read, and is stopped once it cannot be the best.
                    theirs = run(command, threads, row.theirs.seconds + 1 + order**2 / 5e5) or unmeasured
                    if theirs is not unmeasured and not theirs.answer:
                        sys.exit(f"{row.title}: {peer} gave no answer")
                    if theirs.answer and row.ours.answer and not agree(family, row.ours.answer, theirs.answer):
                        sys.exit(f"{row.title}: bm gives {row.ours.answer[:60]}, but {peer} {theirs.answer[:60]}")
                    if not row.peer or theirs.seconds < row.theirs.seconds:
                        row.peer, row.theirs = peer, theirs
            if row.peer:
                yield row


def steep_growth(rows: list[Row]) -> Iterator[str]:
    for first, second in pairwise(sorted(rows, key=lambda row: (FAMILIES.index(row.family), row.operation, row.order))):
        if (first.family, first.operation) == (second.family, second.operation):
            exponent = math.log(second.ours.seconds / first.ours.seconds, second.order / first.order)
            if exponent > first.family.domain.growth + 0.5 and second.ours.seconds > LEAST_TIME_FOR_GROWTH:
                yield f"{second.title} (n^{exponent:.1f})"


def print_table(families: list[Family], wanted: str, threads: int, cutoff: float) -> list[Row]:
    print("| Work | bm, s | bm, MB | Fastest peer | s | MB | Ratio | Target |\n|---|--:|--:|---|--:|--:|--:|--:|")
    rows = []
    for row in (row for family in families for row in rows_of(family, wanted, threads, cutoff)):
        print(row, flush=True)
        rows.append(row)
    return rows


def print_means_by_domain(rows: list[Row]) -> None:
    print("\n| Entries | Rows | Geometric mean | Worst |\n|---|--:|--:|--:|")
    for domain in dict.fromkeys(row.family.domain for row in rows):
        ratios = [row.ratio for row in rows if row.family.domain == domain]
        print(f"| {domain.name} | {len(ratios)} | {statistics.geometric_mean(ratios):.2f} | {min(ratios):.2f} |")
    print()


def targets_table(threads: int, wanted: str) -> None:
    print_table(TARGETS, wanted, threads, 15)


def sweep_table(threads: int, wanted: str) -> None:
    rows = print_table(FAMILIES, wanted, threads, 3)
    short = sum(row.ratio < row.family.target for row in rows)
    print(f"\nGeometric mean of {len(rows)} ratios: {statistics.geometric_mean(row.ratio for row in rows):.2f}")
    print_means_by_domain(rows)
    print(f"Short of their target: {short}. The worst ten:\n")
    print(*sorted(rows, key=lambda row: row.ratio)[:10], sep="\n")
    print("\nGrowth steeper than the method's:", "; ".join(steep_growth(rows)) or "none")
    print("Past 200 MB and three times the peer:", "; ".join(row.title for row in rows if row.is_too_large) or "none")
