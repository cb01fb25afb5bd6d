"""Holds real results against schema/result.schema.json, both as it is published and closed."""
import copy
import json
import re
import tempfile
import unittest
from pathlib import Path
from typing import Any, Iterator

from jsonschema import Draft202012Validator

import real_results
from program import ROOT, commands, flags

PUBLISHED = json.loads((ROOT / "schema/result.schema.json").read_text())
KINDS = [each["$ref"].removeprefix("#/$defs/") for each in PUBLISHED["anyOf"]]


def parts_of(schema: Any, path: str = "#") -> Iterator[tuple[str, Any]]:
    yield path, schema
    for keyword in ["$defs", "properties"]:
        for name, inner in schema.get(keyword, {}).items():
            yield from parts_of(inner, f"{path}/{keyword}/{name}")
    for keyword in ["items", "additionalProperties"]:
        if schema.get(keyword):
            yield from parts_of(schema[keyword], f"{path}/{keyword}")


def closed(published: Any) -> Any:
    """Allows only the keys and the words that are documented."""
    schema = copy.deepcopy(published)
    for _, part in parts_of(schema):
        if "properties" in part:
            part["additionalProperties"] = False
        if "examples" in part:
            part["enum"] = part["examples"]
    return schema


CLOSED = closed(PUBLISHED)


def faults(schema: Any, kind: str, document: Any) -> list[str]:
    validator = Draft202012Validator({"$defs": schema["$defs"], "$ref": f"#/$defs/{kind}"})
    return [f"{list(error.path)}: {error.message[:200]}" for error in validator.iter_errors(document)]


def members_of(value: Any, path: str, schema: Any) -> Iterator[tuple[str, Any, str]]:
    """For each key in the value that the schema names: its path there, the object that has it, and itself."""
    if "$ref" in schema:
        yield from members_of(value, schema["$ref"], PUBLISHED["$defs"][schema["$ref"].rpartition("/")[2]])
    elif isinstance(value, list):
        for element in value:
            yield from members_of(element, f"{path}/items", schema["items"])
    elif isinstance(value, dict) and "properties" in schema:
        for key in value.keys() & schema["properties"].keys():
            yield f"{path}/properties/{key}", value, key
            yield from members_of(value[key], f"{path}/properties/{key}", schema["properties"][key])
    elif isinstance(value, dict):
        for member in value.values():
            yield from members_of(member, f"{path}/additionalProperties", schema["additionalProperties"])


def shortened(value: Any) -> Any:
    """With the first few elements of each list, so that it is quick to validate again and again."""
    if isinstance(value, dict):
        return {key: shortened(member) for key, member in value.items()}
    return [shortened(element) for element in value[:4]] if isinstance(value, list) else value


class Schema(unittest.TestCase):
    results: list[real_results.Result]
    # For each key of the schema that was printed: the smallest result with it, the object, and the key.
    samples: dict[str, tuple[real_results.Result, Any, str]]

    @classmethod
    def setUpClass(cls) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            cls.results = [*real_results.of_one_machine(Path(scratch)),
                           *real_results.of_a_cluster(Path(scratch))]
        short = [result._replace(document=shortened(result.document)) for result in cls.results]
        largest_first = sorted(short, key=lambda result: -len(str(result.document)))
        cls.samples = {path: (result, holder, key) for result in largest_first for path, holder, key
                       in members_of(result.document, "", {"$ref": f"#/$defs/{result.kind}"})}

    def test_is_of_draft_2020_12_and_describes_every_key(self) -> None:
        Draft202012Validator.check_schema(PUBLISHED)
        self.assertEqual([path for path, part in parts_of(PUBLISHED)
                          if re.search(r"/(properties|\$defs)/\w+$", path)
                          and not {"description", "$ref"} & part.keys()], [])

    def test_every_result_has_only_what_is_documented(self) -> None:
        for result in self.results:
            self.assertEqual(faults(CLOSED, result.kind, result.document), [], result.case)

    def test_every_command_that_prints_json_was_asked(self) -> None:
        self.assertEqual({result.case.split()[0] for result in self.results},
                         {command for command in commands() if "--json" in flags(command)})
        self.assertEqual({result.kind for result in self.results}, set(KINDS))

    def test_every_key_that_is_documented_was_printed(self) -> None:
        documented = {path for path, _ in parts_of(PUBLISHED) if re.search(r"/properties/\w+$", path)}
        self.assertEqual(documented - self.samples.keys(), set())

    def test_a_value_of_the_wrong_type_fails_at_every_key(self) -> None:
        for path, (result, holder, key) in self.samples.items():
            right = holder[key]
            holder[key] = 7 if isinstance(right, str) else "7"
            found = faults(PUBLISHED, result.kind, result.document)
            holder[key] = right
            self.assertNotEqual(found, [], path)

    def test_a_new_key_fails_here_and_passes_the_published_schema(self) -> None:
        objects = {path.rpartition("/")[0]: sample for path, sample in self.samples.items()}
        for path, (result, holder, _) in objects.items():
            holder["of_a_later_release"] = 1
            found = [len(faults(schema, result.kind, result.document)) for schema in [PUBLISHED, CLOSED]]
            del holder["of_a_later_release"]
            self.assertEqual(found, [0, 1], path)

    def test_the_whole_takes_a_result_of_any_command_and_nothing_less(self) -> None:
        whole = Draft202012Validator(PUBLISHED)
        for result in {result.kind: result for result in self.results}.values():
            self.assertTrue(whole.is_valid(result.document), result.case)
            self.assertFalse(whole.is_valid({**result.document, "format": 2}), result.case)
        self.assertFalse(whole.is_valid({"format": 1, "model": "shop"}))
