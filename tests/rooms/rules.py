"""What may use what. The reasons are in docs/architecture.md, under Rooms."""
import re
from typing import Iterator

from link_graph import LinkGraph

# The rooms that each may link, besides its own libraries.
ROOMS: dict[str, set[str]] = {
    "model": set(),
    "runtime": {"model"},
    "analysis": {"model", "runtime"},
    "actors": {"model", "runtime"},
    "driver": {"model", "runtime", "analysis", "actors"},
    "library": {"model", "runtime", "analysis", "actors", "driver"},
    "cli": {"model", "runtime", "analysis", "actors", "driver"},
}
ENGINES = "tokenwarp_engines"

# How a header's name starts, and a part of the name of the library that it comes with.
OTHERS_HEADERS = {
    "absl/": "absl::", "caf/": "caf_core", "civetweb": "civetweb", "CLI/": "CLI11", "Eigen/": "Eigen",
    "fmt/": "fmt::", "gmp": "gmp", "google/protobuf/": "protobuf", "metis": "metis", "nlohmann/": "nlohmann",
    "prometheus/": "prometheus", "pugixml": "pugixml", "spdlog/": "spdlog", "toml++/": "toml",
    "xxhash": "xxhash", "zmq": "zmq", "zstd": "zstd",
}
# The only folder that may link each. It does not pass their headers on.
KEEPERS = {"caf_core": "actors/", "zmq": "runtime/transport/", "tokenwarp_wire": "runtime/transport/"}

# Rooms that are handed their threads, messages and time; what they must not name; and where they may.
PASSIVE_ROOMS = ("model/", "runtime/", "analysis/")
OUTWARD = ("runtime/transport/", "runtime/metrics/")
# These report how long something took, or pace a report. No protocol is among them.
TIMED = ("runtime/clock/", "runtime/logging/", "runtime/play/", "runtime/engines/reading",
         "runtime/engines/sequential.cpp", "runtime/engines/maxplus/maxplus.cpp", "analysis/behaviour/")
FORBIDDEN = {
    "a thread": (r"\bstd::(j?thread|async)\b|\bpthread_create\b|\bfork\(",
                 (*OUTWARD, "model/base/limit.cpp")),
    "a socket": (r"<(sys/socket|netdb|poll|sys/epoll|arpa/inet|netinet/\w+)\.h>", OUTWARD),
    "a clock": (r"_clock::now\b|\bclock_gettime\b|\bgettimeofday\b|<ctime>|\bstopwatch \w",
                OUTWARD + TIMED),
    "a pause": (r"\bsleep_(for|until)\b|\b(u|nano)?sleep\(", (*OUTWARD, "runtime/checkpoint/")),
}

INCLUDE = re.compile(r'^#include [<"]([^>"]+)[>"]', re.MULTILINE)


def faults_of(graph: LinkGraph) -> list[str]:
    return sorted({*include_faults(graph), *link_faults(graph), *activity_faults(graph)})


def room_of(path: str) -> str:
    return path.split("/")[0]


def include_faults(graph: LinkGraph) -> Iterator[str]:
    owners = {path: name for name, library in graph.libraries.items() for path in library.files}
    includes = {path: INCLUDE.findall(graph.libraries[name].files[path]) for path, name in owners.items()}
    for name, library in graph.libraries.items():
        visible = {link for link in graph.visible_to(name)
                   if link in library.links or not any(part in link for part in KEEPERS)}
        # A header of another library must make do with these links too, or that library's private ones leak.
        waiting = list(library.files)
        seen = set(waiting)
        while waiting:
            path = waiting.pop()
            for header in includes[path]:
                if header not in owners and room_of(header) in ROOMS:
                    yield f"{path}: includes {header}, which is in no library"
                elif missing := missing_link(header, owners.get(header), visible):
                    yield f"{path}: includes {header}, but {name} does not link {missing}"
                elif header in owners and header not in seen:
                    seen.add(header)
                    waiting.append(header)


def missing_link(header: str, owner: str | None, visible: set[str]) -> str | None:
    if header.endswith(".pb.h"):
        owner = "tokenwarp_wire"
    if owner:
        return None if owner in visible else owner
    for start, part in OTHERS_HEADERS.items():
        if header.startswith(start) and not any(part in link for link in visible):
            return part
    return None


def link_faults(graph: LinkGraph) -> Iterator[str]:
    rooms = {name: {room_of(path) for path in library.files} for name, library in graph.libraries.items()}
    for name, library in graph.libraries.items():
        for room in rooms[name]:
            if room not in ROOMS:
                yield f"{name}: {room}/ is not among the rooms in tests/rooms/rules.py"
                continue
            for link in graph.needed_by(name):
                for other in rooms.get(link, set()) - ROOMS[room] - rooms[name]:
                    yield f"{name}: needs {link}, but {room}/ may not use {other}/"
                if room == "analysis" and link == ENGINES:
                    yield f"{name}: needs {link}, but analysis/ may use no engine"
                if link == name:
                    yield f"{name}: needs itself"
        for part, keeper in KEEPERS.items():
            is_linked = any(part in link for link in library.links)
            if is_linked and not all(path.startswith(keeper) for path in library.files):
                yield f"{name}: links {part}, which only {keeper} may"


def activity_faults(graph: LinkGraph) -> Iterator[str]:
    for library in graph.libraries.values():
        for path, text in library.files.items():
            for what, (pattern, allowed) in FORBIDDEN.items():
                if not path.startswith(PASSIVE_ROOMS) or path.startswith(allowed):
                    continue
                for found in re.finditer(pattern, re.sub(r"//.*", "", text)):
                    line = found.string.count("\n", 0, found.start()) + 1
                    yield f"{path}:{line}: {what} of its own; let its caller have it"
