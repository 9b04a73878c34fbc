"""Every matrix built-in on every kind of entry, timed alone, since most pairs have no peer. It finds cliffs."""

import math
import re
import statistics
import sys
from dataclasses import dataclass

from calls import CALLS, KINDS, OPERANDS, Kind
from ours import bm_command
from process import ROOT, run

CUTOFF_SECONDS = 1
# Below this time, overheads and noise hide how a single call grows.
LEAST_TIME_FOR_GROWTH = 0.05


@dataclass
class Timing:
    call: str
    # Infinite if it was cut off.
    seconds: float
    # The power of the order that its time follows.
    growth: float


def calls_of(topic: str) -> list[str]:
    return [call.strip() for call in re.split(r"[;\n]", CALLS[topic])]


def require_every_builtin() -> None:
    sections = (ROOT / "docs" / "reference.md").read_text().split("\n## ")
    for topic, text in (section.split("\n", 1) for section in sections):
        for name in re.findall(r"^### `` (\S+?)\(", text, re.MULTILINE) if topic in CALLS else []:
            if not re.search(rf"(?<!\w){re.escape(name)}\(", CALLS[topic]):
                sys.exit(f"the survey has no call of {name}")


def timing(kind: Kind, call: str, threads: int) -> Timing | None:
    """None if the built-in does not serve that kind."""
    operands = "".join(f"{name} := {value}; " for name, value in OPERANDS.items() if re.search(rf"\b{name}\b", call))
    code = f"""Digits := {kind.digits}: spent := []: try
        for n in [{kind.order // 2}, {kind.order}] do
            A := {kind.matrix}; {operands}
            began := time[real](); [{call}]; spent := [op(spent), time[real]() - began]
        end do;
        printf("answer %.9f %.9f\\n", op(spent))
    catch: end try:"""
    found = run(bm_command(code, threads), threads, CUTOFF_SECONDS)
    if not found:
        return Timing(call, math.inf, 0)
    if not found.answer:
        return None
    first, second = map(float, found.answer.split())
    return Timing(call, second, math.log2(second / first))


def survey_table(threads: int, wanted: str) -> None:
    require_every_builtin()
    print("| Entries | n | Calls served | Median, s | Over 0.1 s | Cut off |\n|---|--:|--:|--:|--:|---|")
    steep = []
    for kind in KINDS:
        calls = [call for topic in CALLS for call in calls_of(topic) if re.search(wanted, f"{call}, {kind.name}")]
        served = [own for call in calls if (own := timing(kind, call, threads))]
        if not served:
            continue
        slow = [own for own in served if own.seconds > 0.1]
        for own in slow:
            print(f"{kind.name}: {own.call}: {own.seconds:.3g} s", file=sys.stderr)
        cut_off = ", ".join(dict.fromkeys(own.call.split("(")[0] for own in slow if own.seconds == math.inf))
        median = statistics.median(own.seconds for own in served)
        print(f"| {kind.name} | {kind.order} | {len(served)} | {median:.2g} | {len(slow)} | {cut_off} |", flush=True)
        steep += [
            f"{own.call}, {kind.name} (n^{own.growth:.1f})"
            for own in served
            if own.seconds > LEAST_TIME_FOR_GROWTH and own.growth > kind.growth + 1
        ]
    print("\nGrowth steeper than the method's:", "; ".join(steep) or "none")
