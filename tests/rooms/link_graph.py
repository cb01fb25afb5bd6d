"""The libraries as CMake has them, and the text of their files."""
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

SUFFIXES = (".cpp", ".hpp")


@dataclass(frozen=True)
class Library:
    links: tuple[str, ...]
    """What it links itself: our libraries and other people's."""
    public_links: tuple[str, ...]
    files: dict[str, str]
    """The text of each, by its path from the root."""


@dataclass(frozen=True)
class LinkGraph:
    libraries: dict[str, Library]

    def visible_to(self, name: str) -> set[str]:
        """The libraries whose headers this one may include."""
        return {name} | self._follow(name, lambda library: library.public_links)

    def needed_by(self, name: str) -> set[str]:
        """All that a program must link to use this library."""
        return self._follow(name, lambda library: library.links)

    def _follow(self, name: str, onward: Callable[[Library], tuple[str, ...]]) -> set[str]:
        found: set[str] = set()
        waiting = list(self.libraries[name].links)
        while waiting:
            link = waiting.pop()
            if link not in found and link in self.libraries:
                waiting += onward(self.libraries[link])
            found.add(link)
        return found


def read_link_graph(root: Path, targets_file: Path) -> LinkGraph:
    """Reads what CMakeLists.txt, beside this file, has written."""
    libraries = {}
    for line in targets_file.read_text(encoding="utf-8").splitlines():
        name, folder, links, passed_on, sources = line.split("\t")
        paths = [Path(folder, source) for source in sources.split(";") if source.endswith(SUFFIXES)]
        libraries[name] = Library(
            tuple(filter(None, links.split(";"))),
            tuple(link for link in passed_on.split(";") if link and "LINK_ONLY" not in link),
            {os.path.relpath(path, root): path.read_text(encoding="utf-8") for path in paths})
    return LinkGraph(libraries)
