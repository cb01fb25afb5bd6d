import re

from program import PROGRAM, ScratchTest, attempt, commands, flags, output_of


class Manual(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        page = self.scratch / "tokenwarp.1"
        page.write_text(output_of(PROGRAM, "manual"))
        self.shown = attempt("groff", "-man", "-ww", "-Tutf8", "-P-cbou", page)

    def test_draws_no_warning_and_fits_a_terminal(self) -> None:
        self.assertEqual((self.shown.returncode, self.shown.stderr), (0, ""))
        self.assertEqual([line for line in self.shown.stdout.splitlines() if len(line) > 80], [])

    def test_has_the_flags_of_each_command_in_its_section(self) -> None:
        parts = re.split(r"^   ([a-z-]+).*\n", self.shown.stdout.partition("EXIT STATUS")[0], flags=re.M)
        sections = dict(zip(parts[1::2], parts[2::2]))
        self.assertEqual(list(sections), commands())
        for command, section in sections.items():
            tags = re.findall(r"^ {7}(-[-\w]+(?:, -[-\w]+)*)", section.partition("Print the flags")[0], re.M)
            self.assertCountEqual(", ".join(tags).split(", "), flags(command), command)

    def test_shows_the_examples_as_they_are_typed(self) -> None:
        examples = re.findall(r"^  (tokenwarp .*)", output_of(PROGRAM, "run", "--help"), re.MULTILINE)
        self.assertIn("'", "".join(examples))
        for example in examples:
            self.assertIn(" ".join(example.split()), " ".join(self.shown.stdout.split()))

    def test_names_the_version(self) -> None:
        self.assertIn(output_of(PROGRAM, "--version").strip(), self.shown.stdout.splitlines()[-1])
