"""A step chart on two logarithmic axes, as SVG. The engine has no Qt to draw with."""

from html import escape
from math import ceil, floor, log

from ossp_engine.studies.result import Chart

_WIDTH, _HEIGHT = 760, 400
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 630, 40, 345
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "8 3", "2 3", "10 3 2 3")
_MARGIN = 1.03
_FEWEST_TICKS = 3


def chart_svg(chart: Chart) -> bytes:
    points = [point for series in chart.series.values() for point in series] or [(1, 1)]
    xs, ys = zip(*points, strict=True)
    (x_low, x_high), (y_low, y_high) = ((min(values) / _MARGIN, max(values) * _MARGIN) for values in (xs, ys))

    def x_at(value: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * log(value / x_low) / log(x_high / x_low), 1)

    def y_at(value: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * log(value / y_low) / log(y_high / y_low), 1)

    parts = [
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white"/>',
        _text(_LEFT, 24, chart.title, 'font-weight="bold"'),
        _text((_LEFT + _RIGHT) / 2, _HEIGHT - 12, chart.x_label, 'text-anchor="middle"'),
        _text(-(_TOP + _BOTTOM) / 2, 20, chart.y_label, 'text-anchor="middle" transform="rotate(-90)"'),
    ]
    for tick in _ticks(x_low, x_high):
        parts.append(f'<path d="M{x_at(tick)} {_TOP}V{_BOTTOM}" stroke="#ddd"/>')
        parts.append(_text(x_at(tick), _BOTTOM + 18, f"{tick:g}", 'text-anchor="middle"'))
    for tick in _ticks(y_low, y_high):
        parts.append(f'<path d="M{_LEFT} {y_at(tick)}H{_RIGHT}" stroke="#ddd"/>')
        parts.append(_text(_LEFT - 8, y_at(tick) + 4, f"{tick:g}", 'text-anchor="end"'))
    for index, (name, series) in enumerate(chart.series.items()):
        colour, dashes = _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
        pen, legend = f'fill="none" stroke="{colour}" stroke-width="2.5" stroke-dasharray="{dashes}"', _TOP + 22 * index
        if series:
            steps = "".join(f"H{x_at(x)}V{y_at(y)}" for x, y in series)
            parts.append(f'<path d="M{x_at(series[0][0])} {y_at(series[0][1])}{steps}" {pen}/>')
        parts += [f'<path d="M{_RIGHT + 12} {legend + 6}h28" {pen}/>', _text(_RIGHT + 46, legend + 10, name)]
    frame = f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif"'
    return "\n".join([f'<svg {frame} font-size="13">', *parts, "</svg>\n"]).encode()


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(text)}</text>'


def _ticks(low: float, high: float) -> list[float]:
    """The roundest values that give the axis a few."""
    powers = range(floor(log(low, 10)), ceil(log(high, 10)) + 1)
    for steps in ((100,), (100, 150, 200, 300, 500, 700), range(100, 1000, 10), range(100, 1000, 2)):
        ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0 ** (power - 2)) <= high]
        if len(ticks) >= _FEWEST_TICKS:
            break
    return ticks
