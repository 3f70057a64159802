"""Sums up a contest. Figures are medians over the seeds, and a run with no plan counts as the worst."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import inf, isfinite
from statistics import geometric_mean, median

from ossp_engine.files.csv_text import Cell
from ossp_engine.model.problems import summarise
from ossp_engine.model.run import EQUAL_WEIGHT, Run
from ossp_engine.model.units import counted, format_number
from ossp_engine.studies.benchmarks.contest import Contest, Entry
from ossp_engine.studies.measures import hypervolume, reference_point
from ossp_engine.studies.result import Chart, Point, StudyResult, Table

Known = Mapping[tuple[str, float], float]  # the best objective known, by shop and weight

_CHART_POINTS = 61
_FIRST_MOMENT = 0.001
_SOON = 1.0  # seconds


class Standings:
    def __init__(
        self, contest: Contest, entries: Sequence[Entry], known: Known, families: Mapping[str, str] | None = None
    ) -> None:
        self._contest, self._entries, self._known, self._families = contest, entries, known, families or {}
        self._weights = {
            shop: EQUAL_WEIGHT if (weight := contest.weight_of(shop)) is None else weight for shop in contest.shops
        }
        self._runs: dict[str, dict[str, list[Run | None]]] = {}
        for entry in entries:
            self._runs.setdefault(entry.shop, {}).setdefault(entry.method, []).append(entry.run)

    def result(self) -> StudyResult:
        contest = self._contest
        if isinstance(contest.weight, Mapping):
            goal = "Z at each shop's own weight"
        else:
            goal = "fronts, with Z at weight 0.5" if contest.weight is None else f"Z at weight {contest.weight:g}"
        failures = dict.fromkeys(
            f"No plan from {item.method}: {item.failure}" for item in self._entries if item.failure
        )
        notes = [
            "Best is the best known Z where one was given, otherwise the best of these runs. Lower is better.",
            f"Runs on each shop: {contest.seeds} of {contest.methods[0]} and {contest.rival_seeds} of each rival.",
        ]
        return StudyResult(
            title=f"Benchmark: {goal}, {contest.time_limit:g} s a run",
            tables=[self._by_shop(), self._by_method(), *self._by_family()],
            charts=[self._chart()],
            notes=[*notes, *self._on_known_values(), *self._on_matching(), *failures],
            runs=self._every_run(),
        )

    def _on_known_values(self) -> Iterator[str]:
        known = {shop: self._known.get((shop, self._weights[shop])) for shop in self._runs}
        if self._known and (missing := [shop for shop, value in known.items() if value is None]):
            yield f"No best known value at the weight used: {', '.join(summarise(missing))}."
        for item in self._entries:
            value = known[item.shop]
            if item.run and value is not None and (z := _objective(item.run, self._weights[item.shop])) < value:
                figures = f"{format_number(z)} against {format_number(value)}"
                yield f"Below the best known value: {item.method} on {item.shop}, seed {item.seed}, {figures}."

    def _on_matching(self) -> Iterator[str]:
        if self._has_rivals_to_match():
            matched, unopposed = (
                self._matched(self._runs),
                sum(not isfinite(self._rivals_z(shop)) for shop in self._runs),
            )
            yield (
                f"{self._contest.methods[0]} matched its rivals' best final result within {_SOON:g} s on {matched} of"
                f" {counted(len(self._runs), 'shop')} ({matched / len(self._runs):.0%})."
            ) + f" Where no rival had a plan, any plan counts: {counted(unopposed, 'shop')}." * bool(unopposed)

    def _has_rivals_to_match(self) -> bool:
        return self._contest.weight is not None and len(self._contest.methods) > 1

    def _median(self, shop: str, method: str, measure: Callable[[Run], float]) -> float:
        return median(inf if run is None else measure(run) for run in self._runs[shop].get(method) or [None])

    def _z(self, shop: str, method: str, weight: float) -> float:
        return self._median(shop, method, lambda run: _objective(run, weight))

    def _solved(self, shop: str) -> list[Run]:
        return [run for runs in self._runs[shop].values() for run in runs if run]

    def _best(self, shop: str, weight: float) -> float:
        found = min((_objective(run, weight) for run in self._solved(shop)), default=inf)
        return self._known.get((shop, weight), found)

    def _ratio(self, shop: str, method: str, weight: float) -> float:
        return _over(self._z(shop, method, weight), self._best(shop, weight))

    def _by_shop(self) -> Table:
        first, *rivals = methods = self._contest.methods
        has_own_weights = isinstance(self._contest.weight, Mapping)
        columns = ["Shop", *["Weight"] * has_own_weights, "Best", *methods, f"{first} / best"]
        if self._contest.weight is None:
            columns += ["Shortest / best", *(f"Hypervolume % of {method}" for method in methods)]
        else:
            columns += ["Bound / best", "Seconds to match rivals"]
        rows = []
        for shop in self._runs:
            weight = self._weights[shop]
            best, scores = self._best(shop, weight), [self._z(shop, name, weight) for name in methods]
            figures = [*[weight] * has_own_weights, best, *scores, self._ratio(shop, first, weight)]
            if self._contest.weight is None:
                figures += [self._ratio(shop, first, 1.0), *(self._hypervolume(shop, name) for name in methods)]
            else:
                figures.append(_over(self._median(shop, first, lambda run: run.bound or 0), best))
                figures.append(self._seconds_to_match(shop) if rivals else inf)
            rows.append([shop, *_cells(figures)])
        return Table("By shop", columns, rows)

    def _rivals_z(self, shop: str) -> float:
        return min(self._z(shop, rival, self._weights[shop]) for rival in self._contest.methods[1:])

    def _seconds_to_match(self, shop: str) -> float:
        first, z = self._contest.methods[0], self._rivals_z(shop)
        return self._median(shop, first, lambda run: next((at.seconds for at in run.trace if at.best <= z), inf))

    def _matched(self, shops: Iterable[str]) -> int:
        return sum(self._seconds_to_match(shop) <= _SOON for shop in shops)

    def _ratios(self, shops: Iterable[str], method: str) -> list[float]:
        """Of the shops for which the method has a plan."""
        solved = (shop for shop in shops if isfinite(self._z(shop, method, self._weights[shop])))
        return [self._ratio(shop, method, self._weights[shop]) for shop in solved]

    def _hypervolume(self, shop: str, method: str) -> float:
        """In per cent of what all runs dominate together."""
        every = [point for run in self._solved(shop) for point in _points(run)]
        if not every:
            return inf
        corner = reference_point(every)
        whole = hypervolume(every, corner)
        return -self._median(shop, method, lambda run: -100 * hypervolume(_points(run), corner) / whole)

    def _by_method(self) -> Table:
        rows = []
        for method in self._contest.methods:
            ratios = self._ratios(self._runs, method)
            proven = sum(self._median(shop, method, lambda run: run.status != "optimal") < 0.5 for shop in self._runs)
            seconds = (self._median(shop, method, lambda run: run.seconds) for shop in self._runs)
            at_best = sum(ratio <= 1 for ratio in ratios)
            total = sum(value if isfinite(value) else self._contest.time_limit for value in seconds)
            rows.append([method, *_cells([len(ratios), *_mean_and_worst(ratios), at_best, proven, total])])
        columns = ("Method", "Shops with a plan", "Z / best, geometric mean", "Worst", "At best", "Proven", "Seconds")
        return Table("By method", columns, rows)

    def _by_family(self) -> list[Table]:
        """No table where all shops are of one family."""
        families: dict[str, list[str]] = {}
        for shop in self._runs:
            families.setdefault(self._families.get(shop, ""), []).append(shop)
        rows = []
        for family, shops in families.items():
            for index, method in enumerate(self._contest.methods):
                ratios = self._ratios(shops, method)
                matched = 100 * self._matched(shops) / len(shops) if not index and self._has_rivals_to_match() else inf
                rows.append([family, method, *_cells([len(shops), len(ratios), *_mean_and_worst(ratios), matched])])
        columns = ("Family", "Method", "Shops", "With a plan", "Z / best, geometric mean", "Worst")
        return [Table("By family", (*columns, f"Matched in {_SOON:g} s, %"), rows)] if len(families) > 1 else []

    def _every_run(self) -> Table:
        rows: list[Sequence[Cell]] = [
            (
                item.shop,
                item.method,
                item.seed,
                _objective(run, self._weights[item.shop]),
                run.bound,
                run.seconds,
                run.status,
            )
            for item in self._entries
            if (run := item.run)
        ]
        return Table("Runs", ("Shop", "Method", "Seed", "Z", "Bound", "Seconds", "Status"), rows)

    def _chart(self) -> Chart:
        limit = max(self._contest.time_limit, 10 * _FIRST_MOMENT)
        moments = [_FIRST_MOMENT * (limit / _FIRST_MOMENT) ** (k / (_CHART_POINTS - 1)) for k in range(_CHART_POINTS)]
        best = {shop: self._best(shop, self._weights[shop]) for shop in self._runs}

        def quality(method: str, moment: float) -> float:
            def so_far(run: Run) -> float:
                return min((at.best for at in run.trace if at.seconds <= moment), default=inf)

            return median(_over(self._median(shop, method, so_far), best[shop]) for shop in self._runs)

        series = {
            method: [(moment, ratio) for moment in moments if 0 < (ratio := quality(method, moment)) < inf]
            for method in self._contest.methods
        }
        return Chart("Quality against time", "Seconds", "Z / best, median of the shops", series, "steps")


def _objective(run: Run, weight: float) -> float:
    return min(plan.objective(weight) for plan in run.plans)


def _mean_and_worst(ratios: Sequence[float]) -> tuple[float, float]:
    return (geometric_mean(ratios) if all(ratios) else 0, max(ratios)) if ratios else (inf, inf)


def _points(run: Run) -> list[Point]:
    return [(plan.makespan, plan.tardiness) for plan in run.plans]


def _over(value: float, best: float) -> float:
    if not isfinite(value) or (value and not best):
        return inf
    return value / best if best else 1.0


def _cells(figures: Iterable[float]) -> list[Cell]:
    return [round(figure, 4) if isfinite(figure) else None for figure in figures]
