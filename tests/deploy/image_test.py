import json

import containers
import images
from harness import BRANCHES, ENDLESS, call, outcome, tokenwarp, wait_until

CONFINED = ["--read-only", "--cap-drop=ALL", "--network=none"]
MODEL = f"/usr/local/share/tokenwarp/bench/models/{BRANCHES.name}"


def megabytes(image: str) -> float:
    return int(call("docker", "image", "inspect", "--format={{.Size}}", image)) / 1e6


class Image(containers.ContainerTest):
    def test_is_small_and_not_root(self) -> None:
        user = call("docker", "run", "--rm", *CONFINED, "--entrypoint=id", self.image, "-u")
        self.assertEqual(user, "10001\n")
        whole, base = megabytes(self.image), megabytes(images.base())
        print(f"{whole:.0f} MB, of which the base is {base:.0f}", end=" ")
        # A compiler, or the build's folder, would take several times as much.
        self.assertLess(whole - base, 100)

    def test_gives_the_sequential_result_on_a_read_only_file_system(self) -> None:
        flags = ["--set", "sites=20", "--until", "100"]
        inside = call("docker", "run", "--rm", *CONFINED, self.image, "run", MODEL, *flags, "--json",
                      "--engine", "timewarp", "--workers", "2")
        expected = tokenwarp("run", BRANCHES, *flags, "--engine", "sequential")
        self.assertEqual(outcome(json.loads(inside)), outcome(expected))

    def test_serves_the_metrics_of_a_run_and_stops_it_on_sigterm(self) -> None:
        run = call("docker", "run", "--detach", *CONFINED, "--health-interval=1s", self.image, "run", MODEL,
                   "--set", "sites=20", "--until", ENDLESS, "--engine", "timewarp", "--workers", "1",
                   "--metrics", f"0.0.0.0:{containers.METRICS_PORT}").strip()
        containers.wait_until_healthy(run)
        containers.check_metrics(run, "tokenwarp_measure_value")
        self.assertEqual(containers.terminate(run), 1)

    def test_is_unhealthy_if_a_node_does_not_answer(self) -> None:
        soon = ["--health-interval=1s", "--health-start-period=1s"]
        node = call("docker", "run", "--detach", *CONFINED, *soon, self.image, "node",
                    "--join", "127.0.0.1:7400", "--metrics", "127.0.0.1:7500").strip()
        wait_until("Docker finds it unhealthy", lambda: containers.inspect(node)["State"]["Health"],
                   lambda health: health["Status"] == "unhealthy")
