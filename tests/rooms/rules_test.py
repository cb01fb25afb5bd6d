#!/usr/bin/env python3
"""Breaks each rule in a small project that keeps them all."""
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from link_graph import Library, LinkGraph, read_link_graph
from rules import faults_of

CAF = "/usr/lib/libcaf_core.so"


class Rules(unittest.TestCase):
    def setUp(self) -> None:
        self.libraries: dict[str, Library] = {}
        self.add("net", "model/net.hpp", "#include <fmt/core.h>", "fmt::fmt")
        self.add("kernel", "runtime/kernel.hpp", '#include "model/net.hpp"', "net")
        self.add("tokenwarp_engines", "runtime/engine.hpp", '#include "model/net.hpp"', "kernel")
        self.add("transport", "runtime/transport/link.cpp", "std::thread keeper; steady_clock::now();")
        self.add("markov", "analysis/chain.cpp", '#include "runtime/kernel.hpp"', "kernel")
        self.add("actors", "actors/unit.hpp", "#include <caf/actor.hpp>", "tokenwarp_engines", CAF)
        self.add("cli", "cli/run.hpp", '#include "runtime/engine.hpp"', "actors", "markov")

    def add(self, name: str, path: str, text: str, *links: str) -> None:
        self.libraries[name] = Library(links, links, {path: text})

    def assert_faults(self, *wanted: str) -> None:
        self.assertEqual(faults_of(LinkGraph(self.libraries)), list(wanted))

    def test_a_project_that_keeps_them_has_no_fault(self) -> None:
        self.assert_faults()

    def test_an_include_needs_a_link(self) -> None:
        self.add("a", "runtime/a.cpp", '#include "runtime/kernel.hpp"\n#include <Eigen/Core>', "net")
        self.assert_faults("runtime/a.cpp: includes Eigen/Core, but a does not link Eigen",
                           "runtime/a.cpp: includes runtime/kernel.hpp, but a does not link kernel")

    def test_a_private_link_is_not_passed_on(self) -> None:
        self.libraries["actors"] = replace(self.libraries["actors"], public_links=())
        self.assert_faults(
            "cli/run.hpp: includes runtime/engine.hpp, but cli does not link tokenwarp_engines")

    def test_a_header_must_be_in_a_library(self) -> None:
        self.add("a", "runtime/a.cpp", '#include "runtime/stray.hpp"')
        self.assert_faults("runtime/a.cpp: includes runtime/stray.hpp, which is in no library")

    def test_caf_does_not_leave_actors_in_a_header(self) -> None:
        self.add("a", "cli/a.cpp", '#include "actors/unit.hpp"', "actors")
        self.assert_faults("actors/unit.hpp: includes caf/actor.hpp, but a does not link caf_core")

    def test_only_actors_link_caf(self) -> None:
        self.add("a", "cli/a.cpp", "", CAF)
        self.assert_faults("a: links caf_core, which only actors/ may")

    def test_the_model_knows_nothing_below(self) -> None:
        self.add("a", "model/a.cpp", "", "kernel")
        self.assert_faults("a: needs kernel, but model/ may not use runtime/")

    def test_nothing_depends_on_cli(self) -> None:
        self.add("a", "driver/a.cpp", "", "cli")
        self.assert_faults("a: needs cli, but driver/ may not use cli/")

    def test_analysis_uses_no_engine_even_by_way_of_another(self) -> None:
        self.add("study", "runtime/study.cpp", "", "tokenwarp_engines")
        self.add("a", "analysis/a.cpp", "", "study")
        self.assert_faults("a: needs tokenwarp_engines, but analysis/ may use no engine")

    def test_links_form_no_circle(self) -> None:
        self.add("a", "runtime/a.cpp", "", "b")
        self.add("b", "runtime/b.cpp", "", "a")
        self.assert_faults("a: needs itself", "b: needs itself")

    def test_a_new_room_must_be_given_its_place(self) -> None:
        self.add("a", "attic/a.cpp", "")
        self.assert_faults("a: attic/ is not among the rooms in tests/rooms/rules.py")

    def test_the_runtime_has_no_thread_socket_clock_or_pause_but_in_a_comment(self) -> None:
        lines = ("std::jthread t;", "#include <sys/socket.h>", "stopwatch w;", "sleep_for(x);", "// fork()")
        self.add("a", "runtime/a.cpp", "\n".join(lines))
        self.assert_faults(*(f"runtime/a.cpp:{line}: a {what} of its own; let its caller have it"
                             for line, what in enumerate(("thread", "socket", "clock", "pause"), 1)))


class Reading(unittest.TestCase):
    def test_tells_private_links_from_public_ones(self) -> None:
        with tempfile.TemporaryDirectory() as name:
            root = Path(name)
            (root / "cli").mkdir()
            (root / "cli/main.cpp").write_text("text")
            (root / "targets.tsv").write_text(f"cli\t{root}/cli\ta;b\ta;$<LINK_ONLY:b>\tmain.cpp;x.pb.cc\n")
            self.assertEqual(read_link_graph(root, root / "targets.tsv").libraries,
                             {"cli": Library(("a", "b"), ("a",), {"cli/main.cpp": "text"})})


if __name__ == "__main__":
    unittest.main()
