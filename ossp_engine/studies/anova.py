"""Analysis of variance for a saturated orthogonal array, as in the paper's Tables 12 and 15."""

from collections.abc import Mapping
from math import atan, pi, sqrt

from ossp_engine.files.csv_text import Cell
from ossp_engine.studies.result import Table

_COLUMNS = ("Factor", "df", "SS", "MS", "F", "Effect %", "Cumulative %", "p")
_ROUNDING_NOISE = 1e-18


def anova(sums_of_squares: Mapping[str, float], freedom: int, pooled: int) -> Table:
    """Each factor has `freedom` degrees. None is left for error, so the `pooled` weakest factors stand in for it.

    A factor's effect is its sum of squares, less the error's part in it, as a share of the total.
    Without error variance there is no F or p, and without any variance no effect.
    """
    squares = {name: value if value > _ROUNDING_NOISE else 0.0 for name, value in sums_of_squares.items()}
    ranked = sorted(squares, key=squares.__getitem__, reverse=True)
    kept, weakest = ranked[:-pooled], ranked[-pooled:]
    total, error, error_freedom = sum(squares.values()), sum(squares[name] for name in weakest), freedom * pooled
    variance, explained = error / error_freedom, 0.0
    rows: list[list[Cell]] = []
    for name in kept:
        ratio = squares[name] / freedom / variance if variance else None
        effect = 100 * (squares[name] - freedom * variance) / total if total else 0
        explained += effect
        shares = (effect, explained) if total else (None, None)
        p = None if ratio is None else f_tail(ratio, freedom, error_freedom)
        rows.append([name, freedom, squares[name], squares[name] / freedom, ratio, *shares, p])
    rest = (max(0, 100 - explained), 100) if total else (None, None)
    rows.append([f"Error ({' + '.join(weakest)})", error_freedom, error, variance, None, *rest, None])
    rows.append(["Total", freedom * len(squares), total, None, None, None, None, None])
    return Table("ANOVA of S/N", _COLUMNS, rows)


def f_tail(ratio: float, freedom: int, error_freedom: int) -> float:
    """The chance of an F this large. L9 and L4 lead to the two cases that have a closed form."""
    if freedom == 2:
        return (1 + 2 * ratio / error_freedom) ** (-error_freedom / 2)
    if freedom == error_freedom == 1:
        return 1 - 2 / pi * atan(sqrt(ratio))
    raise ValueError(f"No closed form for F({freedom}, {error_freedom}).")
