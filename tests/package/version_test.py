"""The version in CMakeLists.txt is the only one."""
import json
import re
import unittest

from program import PROGRAM, ROOT, output_of

VERSION = re.findall(r"project\(tokenwarp VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]


class Version(unittest.TestCase):
    def test_is_what_the_program_prints(self) -> None:
        self.assertEqual(output_of(PROGRAM, "--version"), f"tokenwarp {VERSION}\n")

    def test_is_that_of_the_chart_and_of_its_image(self) -> None:
        chart = (ROOT / "helm/tokenwarp/Chart.yaml").read_text()
        self.assertEqual(re.findall(r"^(?:version|appVersion): (.*)", chart, re.MULTILINE), [VERSION] * 2)

    def test_is_that_of_the_editor_extension(self) -> None:
        self.assertEqual(json.loads((ROOT / "editors/vscode/package.json").read_text())["version"], VERSION)

    def test_is_in_every_tag_of_an_image_and_name_of_a_package(self) -> None:
        files = [ROOT / "README.md", *(path for folder in ["docker", "docs", "helm"]
                                       for path in (ROOT / folder).rglob("*") if path.is_file())]
        found = {(path.name, version) for path in files
                 for version in re.findall(r"tokenwarp[:_ -](\d+\.\d+\.\d+)\b", path.read_text())}
        self.assertIn(("compose.yaml", VERSION), found)
        self.assertEqual({each for each in found if each[1] != VERSION}, set())
