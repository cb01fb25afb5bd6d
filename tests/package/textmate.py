"""Cuts a line into scoped pieces by a TextMate grammar, with Oniguruma, the regex engine of the editors."""
import ctypes
import functools
from typing import Any, Iterator, Optional

Rule = dict[str, Any]
Spans = list[tuple[int, int]]


class Region(ctypes.Structure):
    _fields_ = [("allocated", ctypes.c_int), ("count", ctypes.c_int),
                ("starts", ctypes.POINTER(ctypes.c_int)), ("ends", ctypes.POINTER(ctypes.c_int))]


ONIG = ctypes.CDLL("libonig.so.5")
UTF8 = ctypes.pointer(ctypes.c_char.in_dll(ONIG, "OnigEncodingUTF8"))
ONIG.onig_initialize(ctypes.byref(UTF8), 1)
ONIG.onig_region_new.restype = ctypes.POINTER(Region)
REGION = ONIG.onig_region_new()


@functools.cache
def compiled(pattern: str) -> ctypes.c_void_p:
    text = ctypes.create_string_buffer(pattern.encode())
    regex = ctypes.c_void_p()
    code = ONIG.onig_new(ctypes.byref(regex), text, ctypes.byref(text, len(text) - 1), 0, UTF8,
                         ctypes.c_void_p.in_dll(ONIG, "OnigDefaultSyntax"), None)
    if code != 0:
        raise ValueError(f"Oniguruma refuses {pattern} with {code}")
    return regex


def search(pattern: str, line: bytes, start: int) -> Optional[Spans]:
    text = ctypes.create_string_buffer(line)
    end = ctypes.byref(text, len(line))
    if ONIG.onig_search(compiled(pattern), text, end, ctypes.byref(text, start), end, REGION, 0) < 0:
        return None
    return [(REGION[0].starts[group], REGION[0].ends[group]) for group in range(REGION[0].count)]


def rules_in(grammar: Rule, rule: Rule) -> Iterator[Rule]:
    if "include" in rule:
        yield from rules_in(grammar, grammar["repository"][rule["include"].removeprefix("#")])
    elif "match" in rule or "begin" in rule:
        yield rule
    else:
        for inner in rule["patterns"]:
            yield from rules_in(grammar, inner)


def pieces(grammar: Rule, text: str) -> list[tuple[str, str]]:
    """Each piece with its innermost scope. The earliest match wins, and of those the first rule's."""
    line = text.encode()
    found: list[tuple[int, int, str]] = []
    opened: list[tuple[Rule, int]] = []
    position = 0
    while True:
        outer = opened[-1][0] if opened else grammar
        rules = list(rules_in(grammar, {"patterns": outer["patterns"]}))
        if opened:
            rules.insert(0, {"match": outer["end"], "closes": True})
        matches = [(spans, rule) for rule in rules
                   if (spans := search(rule.get("match") or rule["begin"], line, position))]
        if not matches:
            assert not opened, f"{outer['name']} goes on past the end of: {text}"
            return [(line[start:end].decode(), scope) for start, end, scope in sorted(found)]
        spans, rule = min(matches, key=lambda match: match[0][0][0])
        start, position = spans[0]
        if "closes" in rule:
            found.append((opened.pop()[1], position, outer["name"]))
            continue
        assert position > start, f"{rule} matches nothing in: {text}"
        if "begin" in rule:
            opened.append((rule, start))
        elif "name" in rule:
            found.append((start, position, rule["name"]))
        found += [(*spans[int(group)], each["name"]) for group, each in rule.get("captures", {}).items()]
