"""Runs the simulator or the bare loop once."""
import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .pnml import ring_file
from .rows import BareLoop, Model, Side
from .scraping import scraped_address

ROOT = Path(__file__).resolve().parent.parent.parent
BUILD = ROOT / "build"
MODELS = ROOT / "bench/models"
PLAY_STEPS = 2000


class Failure(Exception):
    """A run failed, or gave another result than an earlier one."""


@dataclass(frozen=True)
class Run:
    command: str
    firings: int
    seconds: float
    # Of the largest process. Linux counts this script's own few megabytes as the least.
    peak_bytes: int
    load_seconds: float = 0
    units: int = 0
    processed: int = 0
    rolled_back: int = 0
    digest: str = ""
    migrations: int = 0
    checkpoints: int = 0
    checkpoint_seconds: float = 0


def built(target: str) -> Path:
    if subprocess.run([ROOT / "scripts/build", target]).returncode != 0:
        sys.exit(f"could not build {target}")
    return BUILD / target


def execute(command: list[str]) -> tuple[dict[str, Any], int]:
    """Returns the JSON that the command prints, and its peak memory."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        with subprocess.Popen(command, stdout=output, stderr=errors) as process:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            message = errors.read().decode(errors="replace").strip()
            raise Failure(f"`{shlex.join(command)}` ended with {process.returncode}: {message}")
        return json.load(output), usage.ru_maxrss * 1024


def path_of(model: Model) -> Path:
    return ring_file(model.pnml_megabytes) if model.pnml_megabytes else MODELS / f"{model.name}.tw"


def settings_of(model: Model) -> list[str]:
    return [word for setting in model.settings.split() for word in ("--set", setting)]


def flags_of(model: Model) -> list[str]:
    flags = settings_of(model)
    if not model.balances:
        flags += ["--balance", "off"]
    if model.checkpoint_every is not None:
        flags += ["--checkpoint-every", str(model.checkpoint_every)]
    if model.engine:
        return flags + ["--engine", model.engine, "--workers", str(model.workers)]
    if model.replications > 1:
        return flags + ["--replications", str(model.replications), "--workers", str(model.workers)]
    if model.workers == 1 and not model.nodes:
        return flags + ["--engine", "sequential"]
    flags += ["--engine", "timewarp", "--workers", str(model.workers)]
    return flags + ["--nodes", str(model.nodes)] if model.nodes else flags


class Programs:
    """Holds every run against the first of the same model and horizon, whatever the engines."""

    def __init__(self, simulator: Path, bare_loop: Path) -> None:
        self._simulator = simulator
        self._bare_loop = bare_loop
        self._first_runs: dict[tuple[str, str, int, float], Run] = {}

    def run(self, side: Side, until: float) -> Run:
        if isinstance(side, BareLoop):
            command = [str(self._bare_loop), str(side.stations), str(until)]
            result, peak_bytes = execute(command)
            return Run(shlex.join(command), result["firings"], result["seconds"], peak_bytes)
        if side.command in ("analyse", "solve"):
            return self._analyse(side)
        run = self._play(side) if side.command == "play" else self._simulate(side, until)
        first = self._first_runs.setdefault((side.name, side.settings, side.replications, until), run)
        if (first.digest, first.firings) != (run.digest, run.firings):
            raise Failure(f"`{first.command}` gave digest {first.digest}, but `{run.command}` {run.digest}")
        return run

    def _analyse(self, model: Model) -> Run:
        command = [str(self._simulator), model.command, str(MODELS / f"{model.name}.tw"),
                   *settings_of(model), "--workers", str(model.workers), "--brief", "--json"]
        result, peak_bytes = execute(command)
        if result["states"] is None:
            raise Failure(f"`{shlex.join(command)}` ended early: {result['states_reason']}")
        execution = result["execution"]
        return Run(shlex.join(command), result.get("edges", 0),
                   execution.get("explore_seconds", execution["total_seconds"]), peak_bytes)

    def _play(self, model: Model) -> Run:
        command = [str(self._simulator), "play", str(path_of(model)), *settings_of(model),
                   "--steps", str(PLAY_STEPS), "--workers", str(model.workers), "--json"]
        result, peak_bytes = execute(command)
        if result["deadlock"]:
            raise Failure(f"`{shlex.join(command)}` ended early, in a deadlock")
        digest = hashlib.sha256(json.dumps(result["moves"]).encode()).hexdigest()[:16]
        return Run(shlex.join(command), len(result["sequence"]), result["execution"]["simulate_seconds"],
                   peak_bytes, digest=digest)

    def _simulate(self, model: Model, until: float) -> Run:
        command = [str(self._simulator), "run", str(path_of(model)), "--until", str(until),
                   *flags_of(model), "--brief", "--json"]
        with tempfile.TemporaryDirectory() as folder, ExitStack() as scraper:
            command += ["--metrics", scraper.enter_context(scraped_address())] if model.metrics else []
            command += ["--checkpoint", folder] if model.checkpoints else []
            result, peak_bytes = execute(command)
        if result["end"]["reason"] != "until":
            raise Failure(f"`{shlex.join(command)}` ended early: {result['end']}")
        execution = result["execution"]
        return Run(shlex.join(command), result["firings"], execution["simulate_seconds"], peak_bytes,
                   execution["load_seconds"], execution["units"], execution["processed"],
                   execution["rolled_back"], result["digest"], execution["migrations"],
                   execution["checkpoints"], execution.get("checkpoint_seconds", 0))
