"""The figures as an SVG bar chart: one panel, with a scale of its own, for each quantity."""
from html import escape
from itertools import groupby
from typing import Iterator

from .measuring import Outcome
from .report import figure, machine, target_text, verdict

MARGIN = 16
BARS_LEFT = 400
BARS_WIDTH = 360
WIDTH = 950
ROW_HEIGHT = 20
COLOURS = {True: "#4a8fc2", False: "#e08a2e", None: "#a8a8a8"}


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" {style}>{escape(words)}</text>'


def stroke(x1: float, y1: float, x2: float, y2: float, width: int) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="#222" stroke-width="{width}"/>'


def bar(outcome: Outcome, y: float, largest: float) -> Iterator[str]:
    def x_of(value: float) -> float:
        return BARS_LEFT + BARS_WIDTH * value / largest

    row = outcome.row
    yield text(BARS_LEFT - 8, y, row.name, 'text-anchor="end"')
    yield (f'<rect x="{BARS_LEFT}" y="{y - 6}" width="{x_of(outcome.median) - BARS_LEFT:.1f}" height="12" '
           f'fill="{COLOURS[outcome.met]}"/>')
    yield stroke(x_of(min(outcome.values)), y, x_of(max(outcome.values)), y, 1)
    yield text(BARS_LEFT + BARS_WIDTH + 48, y, figure(outcome.median), 'text-anchor="end" font-weight="bold"')
    if row.target is not None:
        yield stroke(x_of(row.target), y - 9, x_of(row.target), y + 9, 2)
        yield text(BARS_LEFT + BARS_WIDTH + 60, y, f"{target_text(row)} {verdict(outcome)}")


def as_svg(outcomes: list[Outcome]) -> str:
    y = ROW_HEIGHT
    shapes = [text(MARGIN, y, f"{machine()}. Bar: median. Line: least to most. Upright mark: target.")]
    for quantity, group in groupby(outcomes, lambda outcome: outcome.row.quantity):
        panel = list(group)
        largest = max(max(*outcome.values, outcome.row.target or 0) for outcome in panel)
        better = "longer" if panel[0].row.target_is_floor else "shorter"
        y += ROW_HEIGHT * 3 // 2
        shapes.append(text(BARS_LEFT, y, f"{quantity.value} ({better} is better)", 'font-weight="bold"'))
        for outcome in panel:
            y += ROW_HEIGHT
            shapes.extend(bar(outcome, y, largest))
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + ROW_HEIGHT}" '
        'font-family="sans-serif" font-size="12" fill="#222">',
        '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>\n"])
