"""The figures as a table and as JSON."""
import json
import os
import re
import statistics
from dataclasses import asdict
from pathlib import Path

from .measuring import Outcome, rate
from .programs import Run
from .rows import ROWS, Quantity, Row

NAME_WIDTH = max(len(row.name) for row in ROWS)
COLUMNS = {"median": 6, "min-max": 11, "target": 7, "": 6, "M firings/s": 13, "peak MB": 7, "rolled back": 11}


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.2f}" if value >= 0.1 else f"{value:.3f}"


def target_text(row: Row) -> str:
    return "-" if row.target is None else f"{'>=' if row.target_is_floor else '<='} {row.target:g}"


def verdict(outcome: Outcome) -> str:
    return {True: "met", False: "MISSED", None: ""}[outcome.met]


def line(name: str, cells: list[str]) -> str:
    return "  ".join([name.ljust(NAME_WIDTH), *map(str.rjust, cells, COLUMNS.values())])


def table_heading(quantity: Quantity) -> str:
    return "\n" + line(quantity.value, list(COLUMNS))


def millions_per_second(runs: list[Run]) -> str:
    median = statistics.median(map(rate, runs)) if runs else 0
    return figure(median / 1e6) if median else "-"


def table_line(outcome: Outcome) -> str:
    return line(outcome.row.name, [
        figure(outcome.median),
        f"{figure(min(outcome.values))}-{figure(max(outcome.values))}",
        target_text(outcome.row),
        verdict(outcome),
        f"{millions_per_second(outcome.subject_runs)} / {millions_per_second(outcome.baseline_runs)}",
        f"{outcome.peak_bytes / 1e6:.0f}",
        f"{outcome.rollback_share:.1%}",
    ])


def machine() -> str:
    name = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{name[1] if name else os.uname().machine}, {len(os.sched_getaffinity(0))} cores"


def as_json(outcomes: list[Outcome], failures: dict[str, str]) -> str:
    rows = [{
        "name": outcome.row.name,
        "quantity": outcome.row.quantity.name.lower(),
        "median": outcome.median,
        "values": outcome.values,
        "at_least" if outcome.row.target_is_floor else "at_most": outcome.row.target,
        "met": outcome.met,
        "peak_bytes": outcome.peak_bytes,
        "rollback_share": outcome.rollback_share,
        "subject_runs": [asdict(run) for run in outcome.subject_runs],
        "baseline_runs": [asdict(run) for run in outcome.baseline_runs],
    } for outcome in outcomes]
    return json.dumps({"machine": machine(), "rows": rows, "failures": failures}, indent=2) + "\n"
