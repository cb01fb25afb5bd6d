"""The grammars for editors, against the words in the language's own source, and on real models."""
import json
import re

import textmate
from program import PROGRAM, ROOT, ScratchTest, output_of

VSCODE = ROOT / "editors/vscode"
MANIFEST = json.loads((VSCODE / "package.json").read_text())["contributes"]
GRAMMAR = json.loads((VSCODE / MANIFEST["grammars"][0]["path"]).read_text())
MODELS = sorted([*ROOT.glob("examples/*.tw"), *ROOT.glob("bench/models/*.tw")])
# Names that are keywords elsewhere, and keywords where they are easily missed.
SAMPLE = r"""type Job = record { weight: real, größe2: int } // take "this"
place read: Job order by j => j.weight capacity 2 each
place `put ``me``` = 1
param count = "a\"b // c"
transition hold { take read: j; when not false; after exponential(mean = 1e-3); servers infinite }
transition go { take `put ``me```; during every 24 from 8 to 17; hold .5 }
measure mean2 = mean(#read)
"""


def quoted_in(file: str, *contexts: str) -> set[str]:
    source = (ROOT / "model/language" / file).read_text()
    found = [re.findall(context, source, re.DOTALL) for context in contexts]
    assert all(found), f"{file} no longer has one of {contexts}"
    return set(re.findall(r'"([a-z_]+)"', " ".join(part for parts in found for part in parts)))


def language() -> dict[str, set[str]]:
    asked = r'\b(?:is|accept|accept_on_line|expect)\("\w+"|text [=!]= "\w+"'
    row = r'\{"\w+",'
    keywords = (quoted_in("parser.cpp", asked, r"string_view[^;(]*\(?\s*\{[^;]*\}")
                | quoted_in("phrase_parser.cpp", asked) | quoted_in("calendar.cpp", row) | {"now"})
    special = quoted_in("check_call.cpp", r'callee == "\w+"')
    return {"keywords": keywords,
            "distributions": quoted_in("check_call.cpp", row + " distribution::") | special - {"sum"},
            "functions": quoted_in("check_call.cpp", row + " operation::") | {"sum"},
            "measures": quoted_in("check_call.cpp", r"measure_names\{.*?\}"),
            "types": {"int", "real", "bool", "string"}}


def words_in(*groups: str) -> set[str]:
    rules = [rule for group in groups for rule in textmate.rules_in(GRAMMAR, {"include": group})]
    return {word for rule in rules for words in re.findall(r"\(([a-z_|]+)\)", rule["match"])
            for word in words.split("|")}


def scopes_of(text: str) -> list[tuple[str, str]]:
    return [(piece, scope.removesuffix(".tw"))
            for line in text.splitlines() for piece, scope in textmate.pieces(GRAMMAR, line)]


class TextMate(ScratchTest):
    def test_has_the_words_of_the_language_and_no_others(self) -> None:
        keywords = ["declarations", "clauses", "options", "operators", "constants"]
        for kind, words in language().items():
            self.assertEqual(words_in(*keywords) if kind == "keywords" else words_in(kind), words, kind)

    def test_tells_keywords_from_names_by_their_context(self) -> None:
        (self.scratch / "sample.tw").write_text(SAMPLE)
        output_of(PROGRAM, "check", self.scratch / "sample.tw")
        found = scopes_of(SAMPLE)
        for piece, scopes in {
            "weight": ["variable.other"] * 2, "größe2": ["variable.other"],
            "count": ["variable.other.constant"], "`put ``me```": ["variable.other.place"] * 2,
            "hold": ["entity.name.function", "keyword.control"], "take": ["keyword.control"] * 2,
            "read": ["variable.other.place", "variable.other.place", "variable.other"],
            "mean": ["variable.other", "support.function.measure"],
            '// take "this"': ["comment.line.double-slash"], r'"a\"b // c"': ["string.quoted.double"],
            r'\"': ["constant.character.escape"], "exponential": ["support.function.distribution"],
            **{number: ["constant.numeric"] for number in ["1e-3", ".5"]},
            **{word: ["keyword.other"] for word in ["order", "capacity", "each", "from", "to"]},
        }.items():
            self.assertEqual([scope for each, scope in found if each == piece], scopes, piece)

    def test_leaves_only_punctuation_of_the_examples_without_a_scope(self) -> None:
        self.assertGreater(len(MODELS), 30)
        punctuation = re.compile(r"[][\s(){},;:.]")
        for model in MODELS:
            found = [piece for piece, scope in scopes_of(model.read_text()) if "escape" not in scope]
            self.assertEqual(punctuation.sub("", "".join(found)), punctuation.sub("", model.read_text()))

    def test_finds_as_many_places_and_transitions_as_the_program(self) -> None:
        plain = [model for model in MODELS if not re.search(r"\w\[\w+ <|module |import ", model.read_text())]
        self.assertGreater(len(plain), 15)
        for model in plain:
            checked = json.loads(output_of(PROGRAM, "check", model, "--json"))
            found = scopes_of(model.read_text())
            self.assertEqual([found.count((word, "storage.type")) for word in ["place", "transition"]],
                             [checked["places"], checked["transitions"]], model)

    def test_comes_with_the_settings_that_its_manifest_names(self) -> None:
        settings = json.loads((VSCODE / MANIFEST["languages"][0]["configuration"]).read_text())
        self.assertEqual(settings["comments"], {"lineComment": "//"})
        self.assertEqual(MANIFEST["grammars"][0]["scopeName"], GRAMMAR["scopeName"])


class Vim(ScratchTest):
    def test_has_the_words_of_the_language_and_no_others(self) -> None:
        rules = re.findall(r"^syntax (?:keyword|match) tw(?!Number|Comment)\w+ (.*)",
                           (ROOT / "editors/vim/syntax/tokenwarp.vim").read_text(), re.MULTILINE)
        words = set(re.findall(r"[a-z_]{2,}", re.sub(r"\\ze|\\.|\[:alnum:\]", " ", " ".join(rules))))
        self.assertEqual(words | {"_"}, set().union(*language().values()))

    def test_tells_keywords_from_names_in_a_file_that_it_opens(self) -> None:
        (self.scratch / "sample.tw").write_text(SAMPLE)
        wanted = {"type": "twDeclaration", "weight": "", "int": "twType", "take": "twComment", "read": "",
                  "by": "twOption", "put": "twName", "count": "", "// c": "twString", "hold": "",
                  "after": "twClause", "exponential": "twFunction", "1e-3": "twNumber", "hold .": "twClause"}
        script = [f"set encoding=utf-8 runtimepath^={ROOT}/editors/vim", "syntax on", "edit sample.tw"]
        for piece in wanted:
            script += [f"call cursor(1, 1) | call search('\\V{piece}', 'c')",
                       "call writefile([synIDattr(synID(line('.'), col('.'), 1), 'name')], 'groups', 'a')"]
        (self.scratch / "script.vim").write_text("\n".join([*script, "quit!"]))
        output_of("vim", "-Nes", "-u", "NONE", "-i", "NONE", "-n", "-S", "script.vim", folder=self.scratch)
        self.assertEqual(dict(zip(wanted, (self.scratch / "groups").read_text().splitlines())), wanted)
