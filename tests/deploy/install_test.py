"""`cmake --install` and the Debian package, of the build folder that holds the program."""
import json
import shutil
import tempfile
import unittest
from pathlib import Path

import images
from harness import ROOT, Json, Settings, attempt, call, fetching, outcome, tokenwarp

EXAMPLE = "examples/single-server.tw"
ON_TWO_NODES = ["--until", "1000", "--engine", "timewarp", "--nodes", "2", "--workers", "1", "--json"]
EVERYWHERE = ["include/tokenwarp", "share/bash-completion/completions/tokenwarp.bash",
              "share/fish/vendor_completions.d/tokenwarp.fish", "share/doc/tokenwarp/README.md",
              "share/doc/tokenwarp/docs/tutorial.md", "share/doc/tokenwarp/docs/../examples/repair.tw",
              "share/doc/tokenwarp/LICENSE", "share/tokenwarp/bench/models/ring.tw",
              "share/tokenwarp/config/cluster.toml", "share/tokenwarp/config/grafana/dashboards",
              "share/tokenwarp/editors/vscode/package.json", "share/tokenwarp/schema/result.schema.json"]
INSTALLING = """FROM {base}
COPY *.deb /tmp/
RUN rm /etc/dpkg/dpkg.cfg.d/*mmdebstrap && ! dpkg --status libzmq5 && apt-get -qq update && \\
    DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends /tmp/*.deb
"""


class InstallTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)
        self.build = Path(Settings.program).parent

    def check_run(self, printed: str) -> None:
        result: Json = json.loads(printed)
        self.assertEqual(result["execution"]["nodes"], 2)
        expected = tokenwarp("run", ROOT / EXAMPLE, "--until", "1000", "--engine", "sequential")
        self.assertEqual(outcome(result), outcome(expected))


class Prefix(InstallTest):
    def test_runs_an_example_on_two_nodes_also_after_it_is_moved(self) -> None:
        call("cmake", "--install", self.build, "--prefix", self.scratch / "first")
        prefix = Path(shutil.move(self.scratch / "first", self.scratch / "second place"))
        wanted = [*EVERYWHERE, "share/man/man1/tokenwarp.1", "share/zsh/site-functions/_tokenwarp"]
        self.assertEqual([path for path in wanted if not (prefix / path).exists()], [])
        self.check_run(call("env", f"--chdir={prefix}/share/tokenwarp", prefix / "bin/tokenwarp", "run",
                            EXAMPLE, *ON_TWO_NODES))


class Package(InstallTest):
    def test_installs_in_a_clean_debian_runs_an_example_on_two_nodes_and_goes_without_a_trace(self) -> None:
        dockerfile = INSTALLING.format(base=images.base())
        call("cpack", "--config", self.build / "CPackConfig.cmake", "-B", self.scratch)
        shutil.rmtree(self.scratch / "_CPack_Packages")
        [package] = self.scratch.glob("*.deb")
        version = call(Settings.program, "--version").split()[1]
        self.assertEqual(call("dpkg-deb", "--field", package, "Version", "Recommends"),
                         f"Version: {version}\nRecommends: graphviz\n")
        self.assertEqual(call("dpkg-deb", "--info", package, "triggers"), "activate-noawait ldconfig\n")
        (self.scratch / "Dockerfile").write_text(dockerfile)
        image = f"{images.MARK}-package"
        fetching("docker", "build", "--force-rm", "--network=host", f"--tag={image}", self.scratch)

        inside = ["docker", "run", "--rm", "--network=none"]
        as_user = [*inside, "--user=1234", "--workdir=/usr", image]
        self.check_run(call(*as_user, "tokenwarp", "run", f"share/tokenwarp/{EXAMPLE}", *ON_TWO_NODES))
        call(*as_user, "ls", "--dereference", *EVERYWHERE, "share/man/man1/tokenwarp.1.gz",
             "share/zsh/vendor-completions/_tokenwarp", "share/doc/tokenwarp/copyright")
        self.assertIn("libtokenwarp.so.1 ", call(*as_user, "/sbin/ldconfig", "--print-cache"))
        self.assertIn("tokenwarp-config.cmake", call(*as_user, "dpkg", "--listfiles", "tokenwarp"))
        symbols = attempt(*as_user, "grep", "--fixed-strings", ".symtab", "bin/tokenwarp")
        self.assertEqual(symbols.returncode, 1, "the program is not stripped")
        purge = "dpkg --purge tokenwarp >&2 && find /usr /etc -name '*tokenwarp*'"
        self.assertEqual(call(*inside, image, "sh", "-c", purge), "")
