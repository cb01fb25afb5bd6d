"""Helm, and the validator in validate/. Both are compiled once, into the cache."""
import functools
import hashlib
import json
import os
import re
import shutil
from pathlib import Path

from harness import CACHE, HERE, ROOT, Json, call, fetching, lacking

CHART = ROOT / "helm/tokenwarp"
HELM_VERSION = "v4.3.2"
# Without optimisation they compile much sooner, and each runs only for a moment.
QUICKLY = ["-gcflags=all=-N -l -dwarf=false", "-ldflags=-s -w"]


def go(*words: object, folder: Path) -> None:
    """From 1.21 on, Go fetches the toolchain that a module asks for. The last place is that of .ci/tools."""
    for place in ["go", "/usr/local/go/bin/go", f"{CACHE}/go/bin/go"]:
        program = shutil.which(place)
        if program and not re.search(r"go1\.(1?\d|20)\b", call(program, "version")):
            variables = {"CGO_ENABLED": "0", "GOBIN": str(folder),
                         "GOTOOLCHAIN": os.environ.get("GOTOOLCHAIN", "auto")}
            return fetching(program, *words, variables=variables)
    lacking("Go 1.21 or later")


@functools.cache
def helm_program() -> Path:
    folder = CACHE / f"helm-{HELM_VERSION}"
    if not (folder / "helm").exists():
        go("install", *QUICKLY, f"helm.sh/helm/v4/cmd/helm@{HELM_VERSION}", folder=folder)
    return folder / "helm"


@functools.cache
def validator() -> Path:
    source = HERE / "validate"
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(source.iterdir()))).hexdigest()
    folder = CACHE / f"validate-{digest[:8]}"
    if not (folder / "validate").exists():
        go("-C", source, "install", *QUICKLY, folder=folder)
    return folder / "validate"


def helm(*words: object, values: Json, kubeconfig: object = os.devnull) -> str:
    """It never sees the caller's own cluster."""
    return call(helm_program(), *words, "--values=-", feed=json.dumps(values).encode(),
                variables={"KUBECONFIG": str(kubeconfig)})


def validated(manifests: str) -> list[Json]:
    objects: list[Json] = json.loads(call(validator(), "manifests", feed=manifests.encode()))
    return objects


def render(values: Json, release: str = "lab") -> list[Json]:
    return validated(helm("template", release, CHART, "--namespace=science", values=values))


def of_kind(kind: str, objects: list[Json]) -> list[Json]:
    return [each for each in objects if each["kind"] == kind]


def selects(selector: Json, labels: Json) -> bool:
    return selector.items() <= labels.items()
