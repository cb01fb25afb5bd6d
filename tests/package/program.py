"""Running the program that the variable PROGRAM names, and reading its help."""
import functools
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("PROGRAM") or ROOT / "build/tokenwarp").resolve()
# The caller's own cluster and settings must not show through.
VARIABLES = {**{name: value for name, value in os.environ.items() if not name.startswith("TOKENWARP_")},
             "LC_ALL": "C.UTF-8"}
# Only a failure takes this long.
STEP_SECONDS = 300


def attempt(*words: object, folder: Optional[Path] = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(word) for word in words], input="", capture_output=True, text=True, cwd=folder,
                          env=VARIABLES, timeout=STEP_SECONDS)


def output_of(*words: object, folder: Optional[Path] = None) -> str:
    done = attempt(*words, folder=folder)
    if done.returncode != 0:
        raise AssertionError(f"`{' '.join(done.args)}` ended with {done.returncode}:\n{done.stderr}")
    return done.stdout


@functools.cache
def commands() -> list[str]:
    listing = output_of(PROGRAM, "--help").partition("Subcommands:\n")[2].partition("\n\n")[0]
    found = re.findall(r"^  ([a-z-]+)", listing, re.MULTILINE)
    assert {"run", "node", "completion"} <= set(found), listing
    return found


@functools.cache
def flags(command: str) -> dict[str, str]:
    """Each spelling in the command's help, with the placeholder of its value."""
    lines = re.findall(r"^  (-[-\w,]+)(?: (\S+))?", output_of(PROGRAM, command, "--help"), re.MULTILINE)
    return {spelling: value for spellings, value in lines for spelling in spellings.split(",")}


class ScratchTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)
