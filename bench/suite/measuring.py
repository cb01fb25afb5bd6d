"""Turns a row into figures: finds horizons, then alternates the two sides."""
import math
import statistics
from dataclasses import dataclass, replace

from .programs import Failure, Programs, Run
from .rows import BareLoop, Model, Quantity, Row, Side

LEAST_FIRINGS = 100


@dataclass(frozen=True)
class Outcome:
    row: Row
    # One of each per round.
    values: list[float]
    subject_runs: list[Run]
    baseline_runs: list[Run]

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    @property
    def met(self) -> bool | None:
        return self.row.meets_target(self.median)

    @property
    def peak_bytes(self) -> int:
        return max(run.peak_bytes for run in self.subject_runs)

    @property
    def rollback_share(self) -> float:
        processed = sum(run.processed for run in self.subject_runs)
        return sum(run.rolled_back for run in self.subject_runs) / max(processed, 1)


def rate(run: Run) -> float:
    return run.firings / run.seconds if run.firings else 0


def value_of(quantity: Quantity, subject: Run, baseline: Run) -> float:
    match quantity:
        case Quantity.SPEED:
            return rate(subject) / rate(baseline)
        case Quantity.COST:
            return rate(baseline) / rate(subject)
        case Quantity.LOAD:
            return (subject.load_seconds / subject.units) / (baseline.load_seconds / baseline.units)
        case Quantity.GROWTH:
            return subject.peak_bytes / baseline.peak_bytes
        case Quantity.FOOTPRINT:
            return (subject.peak_bytes / subject.units) / (baseline.peak_bytes / baseline.units)
        case Quantity.BYTES:
            return subject.peak_bytes / subject.units
        case Quantity.MEGABYTES:
            return subject.peak_bytes / 1e6
        case Quantity.CHECKPOINT:
            return subject.checkpoint_seconds / subject.checkpoints


def three_digits(number: float) -> float:
    return float(f"{number:.3g}")


class Meter:
    def __init__(self, programs: Programs, rounds: int, seconds: float) -> None:
        self._programs = programs
        self._rounds = rounds
        self._seconds = seconds
        self._horizons: dict[Side, float] = {}

    def measure(self, row: Row) -> Outcome:
        until, baseline_until = self._horizons_of(row)
        subject_runs, baseline_runs = [], []
        for _ in range(self._rounds):
            if row.baseline:
                baseline_runs.append(self._timed(row.baseline, baseline_until))
            subject_runs.append(self._timed(row.subject, until))
        if row.subject.checkpoints and not all(run.checkpoints for run in subject_runs):
            raise Failure(f"`{subject_runs[0].command}` ended before its first checkpoint")
        sequential = replace(row.subject, workers=1, nodes=0, checkpoints=False, checkpoint_every=None,
                             engine="")
        has_digest = row.subject.command == "run" and sequential != row.subject
        if has_digest and (row.baseline, baseline_until) != (sequential, until):
            # Only for its digest.
            self._programs.run(sequential, until)
        values = [value_of(row.quantity, *pair) for pair in zip(subject_runs, baseline_runs or subject_runs)]
        return Outcome(row, values, subject_runs, baseline_runs)

    def _horizons_of(self, row: Row) -> tuple[float, float]:
        if row.quantity in (Quantity.LOAD, Quantity.FOOTPRINT):
            return 0, 0
        if row.subject.command != "run":
            return 0, self._horizon(row.baseline) if isinstance(row.baseline, BareLoop) else 0
        if row.until is not None:
            return row.until, row.until
        until = self._horizon(row.subject)
        if row.least_seconds > self._seconds:
            until = three_digits(until * row.least_seconds / self._seconds)
            return until, until
        if row.quantity is Quantity.GROWTH:
            return three_digits(3 * until), three_digits(0.3 * until)
        other = self._horizon(row.baseline or row.subject)
        if not 1 / 3 < until / other < 3:
            return until, other
        # One horizon is fairer, since both sides then spend the same share near the initial marking.
        common = three_digits(math.sqrt(until * other))
        return common, common

    def _horizon(self, side: Side) -> float:
        """One that takes about the time that was asked for."""
        if side not in self._horizons:
            # What is subtracted is noisy, so it must be a small part.
            wanted = max(self._seconds, 5 * self._programs.run(side, 0).seconds if fills(side) else 0)
            until = 0.01
            # On a slow machine, starting alone can take that long.
            while (run := self._timed(side, until)).seconds < wanted / 3 or run.firings < LEAST_FIRINGS:
                factor = 10 if run.firings < LEAST_FIRINGS else wanted / max(run.seconds, wanted / 10)
                until = three_digits(until * factor)
            factor = max(wanted / run.seconds, LEAST_FIRINGS / run.firings)
            self._horizons[side] = three_digits(until * factor)
        return self._horizons[side]

    def _timed(self, side: Side, until: float) -> Run:
        run = self._programs.run(side, until)
        if not fills(side):
            return run
        start = self._programs.run(side, 0)
        return replace(run, firings=run.firings - start.firings, seconds=run.seconds - start.seconds)


def fills(side: Side) -> bool:
    return isinstance(side, Model) and side.fills
