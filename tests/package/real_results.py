"""What the program prints with --json, for cases that between them show every key."""
import json
import re
import shlex
import subprocess
from pathlib import Path
from typing import Any, Iterator, NamedTuple

from program import PROGRAM, ROOT, VARIABLES, attempt

MODELS = {
    "open.tw": "place p\ntransition t { after exponential(rate = 1); put p }\nmeasure m = mean(#p)",
    "drawn.tw": "place p: real = [1]\ntransition t { take p: x; after 1; put p: x + uniform(0, 1) }",
    "dying.tw": "place p: int = [7]\nplace q\ntransition t { take p: j; hold 1; put q }\n"
                "measure e = ever(#q > 0)",
    "failing.tw": "param n = 1\nplace p = 1\ntransition t { take p; after 1 / (n - #p); put p }",
    "sink.tw": "place q\nplace done\ntransition come { after exponential(rate = 1); put q }\n"
               "transition go { take q; after exponential(rate = 2); put done }",
    "fast.tw": "resolution 1e-30\nplace p[i < 2] = 1\ntransition t[i < 2] {\n"
               "take p[i]; after exponential(rate = 1e308); put p[i]; colour of overflowing }",
    # Each choice of one branch per stage is an invariant, a siphon and a trap.
    "wide.tw": "place p[i < 24, k < 2]\ntransition t[i < 24] {\n"
               "take p[i, 0]; take p[i, 1]; put p[(i + 1) % 24, 0]; put p[(i + 1) % 24, 1] }\n"
               "place q[i < 24]\ntransition u[i < 24, k < 2] { take q[i]; put q[(i + 1) % 24] }",
}
FOR_EACH_EXAMPLE = ["run --until 20", "check", "analyse --max-states 300", "play --steps 10"]
CASES = """
run examples/repair.tw --until 0
run examples/repair.tw --until 1e3 --brief --seed 18446744073709551615
run examples/single-server.tw --precision 0.2 --warmup auto --measure 'nothing = mean(0)'
run examples/single-server.tw --until 50 --replications 3
run examples/single-server.tw --until 50 --precision 0.001
run open.tw --precision 0.001
run dying.tw --until 5 --replications 4
run examples/repair.tw --until 50 --engine timewarp --workers 1 --nodes 2
run examples/marked-graph.tw --until 50 --engine conservative --workers 2
run examples/marked-graph.tw --until 50 --engine window --workers 2
run examples/marked-graph.tw --until 50 --engine maxplus
run examples/repair.tw --until 1e5 --engine sequential --checkpoint saved --checkpoint-every 0
run examples/repair.tw --until 1e5 --checkpoint saved --resume
sweep examples/single-server.tw --vary load=0.3,0.5 --vary fixed=true,false --until 100
sweep examples/repair.tw --vary machines=2:3 --until 10 --replications 3 --brief
sweep failing.tw --vary n=2,1 --until 10
check bench/models/shared-place.tw --workers 3
analyse examples/repair.tw --brief
analyse examples/central-server.tw
analyse bench/models/ring.tw --set stations=3 --max-states 300
analyse open.tw
analyse drawn.tw
analyse dying.tw
analyse wide.tw
solve examples/repair.tw --measure 'never = first(#broken > 9)'
solve examples/repair.tw --until 2
solve examples/central-server.tw --brief
solve examples/message-switch.tw
solve sink.tw
solve fast.tw
draw examples/repair.tw -o repair.dot
draw examples/machine-shop.PNPRO -o shop.svg
convert examples/repair.tw repair.pnml --untimed
keygen keys
keygen mine --from keys --role node
""".strip().splitlines()


class Result(NamedTuple):
    case: str
    # Its name under `$defs`.
    kind: str
    document: Any


def result_of(case: str, folder: Path, kind: str = "") -> Result:
    done = attempt(PROGRAM, *shlex.split(case), "--json", folder=folder)
    assert done.returncode == (1 if "failing.tw" in case else 0), f"{case}: {done.stderr}"
    return Result(case, kind or case.split()[0], json.loads(done.stdout))


def of_one_machine(folder: Path) -> Iterator[Result]:
    for name in ["examples", "bench"]:
        (folder / name).symlink_to(ROOT / name)
    for name, text in MODELS.items():
        (folder / name).write_text(text)
    examples = sorted(path.name for path in (ROOT / "examples").iterdir() if path.is_file())
    for case in [*CASES, *(f"{words} examples/{name}" for name in examples for words in FOR_EACH_EXAMPLE)]:
        yield result_of(case, folder)


def started(*words: str, folder: Path) -> subprocess.Popen[str]:
    return subprocess.Popen([PROGRAM, *words], stderr=subprocess.PIPE, text=True, cwd=folder, env=VARIABLES)


def of_a_cluster(folder: Path) -> Iterator[Result]:
    processes = [started("coordinator", "--listen", "127.0.0.1:0", "--state", "state", folder=folder)]
    try:
        assert processes[0].stderr
        address = next(found[0] for line in processes[0].stderr
                       if (found := re.search(r"127\.0\.0\.1:\d+", line)))
        there = f" --cluster {address}"
        waiting = result_of("run examples/repair.tw --until 10 --detach" + there, folder, "detach")
        yield waiting
        yield result_of("status" + there, folder)
        yield result_of(f"cancel {waiting.document['job']}" + there, folder)
        yield result_of(f"delete {waiting.document['job']}" + there, folder)
        processes.append(started("node", "--join", address, "--workers", "1", folder=folder))
        for kind, flags in [("run", ""), ("sweep", "--vary machines=2,3")]:
            job = result_of(f"{kind} examples/repair.tw --until 10 {flags} --detach" + there, folder).document
            yield result_of(f"result {job['job']} --wait" + there, folder, kind)
        yield result_of("status" + there, folder)
    finally:
        for process in processes:
            process.kill()
            process.communicate()
