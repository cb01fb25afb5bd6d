"""Asks the real shells what they offer: bash and zsh by typing a tab at a terminal."""
import os
import pty
import re
import select
import subprocess
from typing import Callable

from program import PROGRAM, ROOT, STEP_SECONDS, VARIABLES, ScratchTest, attempt, commands, flags, output_of

# Each shell puts every match on the line at a tab, and `tokenwarp` then prints its arguments.
PRINTER = r"""tokenwarp() { printf '<%s>' "$@"; printf '<%s>\n' END; }"""
BASH = ["bind 'TAB: insert-completions'", "source ../bash"]
ZSH = ["fpath=(../zsh $fpath); autoload compinit; compinit -uD",
       "zle -C all complete-word _generic; bindkey '^I' all",
       "zstyle ':completion:all:*' completer _all_matches _complete; zstyle ':completion:all:*' insert true"]


class Shells(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        self.work = self.scratch / "work"
        for folder in [self.work / "shelf", self.scratch / "zsh"]:
            folder.mkdir(parents=True)
        (self.work / "shop.tw").touch()
        for shell, file in [("bash", "bash"), ("zsh", "zsh/_tokenwarp"), ("fish", "fish")]:
            (self.scratch / file).write_text(output_of(PROGRAM, "completion", shell))

    def typed(self, shell: list[str], setup: list[str], lines: list[str]) -> list[list[str]]:
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        variables = {**VARIABLES, "HOME": str(self.scratch), "TERM": "vt100", "INPUTRC": os.devnull}
        process = subprocess.Popen(shell, stdin=theirs, stdout=theirs, stderr=theirs, cwd=self.work,
                                   env=variables, start_new_session=True)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        os.close(theirs)

        def answer(keys: str) -> list[str]:
            os.write(ours, keys.encode())
            seen = b""
            while b"<END>" not in seen:
                self.assertTrue(select.select([ours], [], [], STEP_SECONDS)[0], seen)
                seen += os.read(ours, 65536)
            return re.findall("<([^<>%]*)>", seen.decode())[:-1]

        answer("; ".join([*setup, PRINTER, "tokenwarp\n"]))
        answers = []
        for line in lines:
            *before, begun = line.split(" ")
            answers.append([word for word in answer(f"tokenwarp {line}\t\n")[len(before):] if word != begun])
        return answers

    def check(self, offers_of: Callable[[list[str]], list[list[str]]]) -> None:
        wanted: dict[str, list[str]] = {
            "": commands(), "--v": ["--version"], "sw": ["sweep"], "analyze --bri": ["--brief"],
            "run sh": ["shelf", "shop.tw"], "run shop.tw --json --unt": ["--until"],
            "run shop.tw --trace sho": ["shop.tw"], "run shop.tw --checkpoint sh": ["shelf"],
            "run shop.tw --seed sh": [], "run shop.tw --warmup a": ["auto"],
            "run shop.tw --engine=ti": ["--engine=timewarp"], "draw shop.tw -o sho": ["shop.tw"],
            "convert shop.tw sho": ["shop.tw"], "keygen sh": ["shelf"], "cancel sh": [],
            "completion ": ["bash", "zsh", "fish"], "run shop.tw --balance ": ["on", "off"]}
        for command in commands():
            wanted[f"{command} --"] = [flag for flag in flags(command) if flag.startswith("--")]
        for (line, words), offers in zip(wanted.items(), offers_of(list(wanted)), strict=True):
            with self.subTest(line):
                offered = [offer.removesuffix("/").removesuffix("=") for offer in offers]
                self.assertCountEqual([each for each in offered if line or not each.startswith("-")], words)

    def test_bash_completes_commands_flags_choices_and_paths(self) -> None:
        self.check(lambda lines: self.typed(["bash", "--norc", "--noprofile", "-i"], BASH, lines))

    def test_zsh_completes_commands_flags_choices_and_paths(self) -> None:
        self.check(lambda lines: self.typed(["zsh", "-fi"], ZSH, lines))

    def test_zsh_can_also_source_its_script(self) -> None:
        setup = ["autoload compinit; compinit -uD; source ../zsh/_tokenwarp"]
        self.assertEqual(self.typed(["zsh", "-fi"], setup, ["run --unt"]), [["--until"]])

    def test_fish_completes_commands_flags_choices_and_paths(self) -> None:
        def offers(line: str) -> list[str]:
            script = f"source ../fish; complete --do-complete 'tokenwarp {line}'"
            listing = output_of("env", f"HOME={self.scratch}", "fish", "--no-config", "-c", script,
                                folder=self.work)
            return [each.partition("\t")[0] for each in listing.splitlines()]

        self.check(lambda lines: [offers(line) for line in lines])

    def test_the_words_that_are_offered_are_those_that_a_flag_takes(self) -> None:
        """A wrong value makes the program list them, before it does anything."""
        choices = [(command, flag, value.split("|")) for command in commands()
                   for flag, value in flags(command).items() if re.fullmatch(r"[a-z_]+(\|[a-z_]+)+", value)]
        self.assertGreater(len(choices), 10)
        for command, flag, words in choices:
            model = [ROOT / "examples/repair.tw"] if "--set" in flags(command) else []
            out = ["out.tw"] if command == "convert" else []
            refusal = attempt(PROGRAM, command, *model, *out, flag, "?", folder=self.work)
            listed = re.findall(r"\w+", refusal.stderr.partition("expected ")[2].partition(", not ")[0])
            self.assertCountEqual([word for word in listed if word != "or"], words, refusal.stderr)
