"""The paper's Tables 16 to 19, measured again, with its own figures beside ours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from ossp_engine.files.csv_text import Cell
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.model.shop import Shop
from ossp_engine.studies.comparison import every_run, front_chart
from ossp_engine.studies.generator import random_shop
from ossp_engine.studies.measures import deviation, mean
from ossp_engine.studies.result import Chart, StudyResult, Table
from ossp_engine.studies.run_limits import RunLimits
from ossp_engine.studies.running import Outcome, Study
from ossp_engine.studies.scoring import runs_table, score_shops
from ossp_engine.studies.taillard import taillard_instances

# Jobs and machines of the paper's problems 1 to 26. A problem's number is its seed.
_SMALL = dict(enumerate(((n, m) for n in (4, 5, 6) for m in (2, 3)), 1))
_LARGE = dict(enumerate(((n, m) for n in (10, 20) for m in (5, 10) for _ in range(5)), len(_SMALL) + 1))
_PAPER_DEVIATIONS = {"milp": 0, "ga": 4.85, "sa": 62.60}
_PAPER_RPDS = {"mopga": 0.05, "mopsa": 0.59}
_TAILLARD_METHODS = ("mopsa", "mopga")
_OTHER_SHOPS = "The paper does not give its shops. These have the same sizes and come from the same generator."


@dataclass(frozen=True)
class PaperTable:
    """`seeds` is how often the paper runs each method on each shop."""

    title: str
    methods: Sequence[str]
    shops: Callable[[], list[Shop]]
    weight: float | None
    seeds: int
    summarise: Callable[[Sequence[Outcome]], StudyResult]

    def study(self, budget: RunLimits, seeds: int, most_shops: int | None = None) -> Study:
        return Study(
            self.title, every_run(self.shops()[:most_shops], self.methods, seeds), budget, self.weight, self.summarise
        )


def _small_shops(outcomes: Sequence[Outcome]) -> StudyResult:
    shops, methods = score_shops(outcomes), list(_PAPER_DEVIATIONS)
    scores = [[shop.mean_score(method) for method in methods] for shop in shops]
    values: list[Sequence[Cell]] = [
        (shop.name, shop.optimum, *(each.z for each in row), *(each.from_optimum for each in row))
        for shop, row in zip(shops, scores, strict=True)
    ]
    proven = [row for shop, row in zip(shops, scores, strict=True) if shop.optimum is not None]
    blanks = [""] * (1 + len(methods))
    values.append(("Average", *blanks, *(mean(row[at].from_optimum for row in proven) for at in range(len(methods)))))
    values.append(("Paper's average", *blanks, *_PAPER_DEVIATIONS.values()))
    times = [(shop.name, *(each.seconds for each in row)) for shop, row in zip(shops, scores, strict=True)]
    columns = ("Shop", "Optimum", *(f"{name} Z" for name in methods), *(f"{name} off %" for name in methods))
    series = {name: [shop.mean_score(name).from_optimum for shop in shops] for name in methods}
    return StudyResult(
        tables=[Table("Table 16", columns, values), Table("Seconds", ("Shop", *methods), times)],
        charts=[_by_problem("Deviation from the optimum", series, first=1)],
        notes=[_OTHER_SHOPS, "An optimum is shown, and counts in the average, only where a run proved it."],
        runs=runs_table(shops),
    )


def _large_shops(outcomes: Sequence[Outcome]) -> StudyResult:
    shops = score_shops(outcomes)
    series = {method: [shop.mean_score(method).rpd for shop in shops] for method in _PAPER_RPDS}
    rows: list[Sequence[Cell]] = [
        (shop.name, shop.best, *(rpds[index] for rpds in series.values())) for index, shop in enumerate(shops)
    ]
    rows += [("Average", "", *map(mean, series.values())), ("Paper's average", "", *_PAPER_RPDS.values())]
    return StudyResult(
        tables=[Table("Table 17", ("Shop", "Best Z", *(f"{method} RPD %" for method in series)), rows)],
        charts=[_by_problem("Mean RPD", series, min(_LARGE)), *(front_chart(shop) for shop in shops if shop.reference)],
        notes=[_OTHER_SHOPS, "Z is the best of a run's front at equal weights; RPD is against the best of all runs."],
        runs=runs_table(shops),
    )


def _taillard(outcomes: Sequence[Outcome]) -> StudyResult:
    shops, methods = score_shops(outcomes), _TAILLARD_METHODS
    known = taillard_instances()[: len(shops)]
    columns: dict[str, list[tuple[float | None, float | None]]] = {}  # makespan and seconds
    for method in methods:
        runs = [[each for each, _ in shop.runs.get(method, ()) if not each.failure] for shop in shops]
        columns[method] = [(min((r.z for r in own), default=None), mean(r.seconds for r in own)) for own in runs]
        columns[f"Paper's {method}"] = [instance.published[method] for instance in known]
    gaps = {
        name: [z and deviation(z, instance.optimum) for (z, _), instance in zip(column, known, strict=True)]
        for name, column in columns.items()
    }
    totals = [
        (name, f"{gaps[name].count(0)} of {len(known)}", mean(gaps[name]), sum(seconds or 0 for _, seconds in column))
        for name, column in columns.items()
    ]
    rows = list(zip(known, zip(*columns.values(), strict=True), strict=True))
    makespans = [(instance.name, instance.optimum, *(z for z, _ in row)) for instance, row in rows]
    times = [(instance.name, *(seconds for _, seconds in row)) for instance, row in rows]
    return StudyResult(
        tables=[
            Table("Totals", ("Method", "At the optimum", "Mean deviation %", "Seconds"), totals),
            Table("Table 18: makespan", ("Shop", "Optimum", *columns), makespans),
            Table("Table 19: seconds", ("Shop", *columns), times),
            _by_size([instance.name for instance in known], gaps),
        ],
        charts=[_by_problem("Deviation from the optimum", gaps, first=1)],
        notes=["Makespans are the best over the seeds, and seconds the mean. No method is told the published optima."],
        runs=runs_table(shops),
    )


def _by_size(names: list[str], gaps: dict[str, list[float | None]]) -> Table:
    rows: list[Sequence[Cell]] = []
    for size, members in groupby(range(len(names)), lambda index: names[index].partition("-")[0]):
        indexes = list(members)
        for method, all_gaps in gaps.items():
            own = [all_gaps[index] for index in indexes]
            rows.append((size, method, f"{own.count(0)} of {len(own)}", mean(own)))
    return Table("By size", ("Size", "Method", "At the optimum", "Mean deviation %"), rows)


def _by_problem(title: str, series: dict[str, list[float | None]], first: int) -> Chart:
    points = {name: [(x, y) for x, y in enumerate(row, first) if y is not None] for name, row in series.items()}
    return Chart(title, "Problem", f"{title} (%)", points)


PAPER_TABLES = {
    "table16": PaperTable(
        "Table 16: MILP, GA and SA on six small shops",
        ("exact", *_PAPER_DEVIATIONS),
        lambda: [random_shop(*size, seed) for seed, size in _SMALL.items()],
        EQUAL_WEIGHT,
        1,
        _small_shops,
    ),
    "table17": PaperTable(
        "Table 17: MOPGA and MOPSA on twenty large shops",
        tuple(_PAPER_RPDS),
        lambda: [random_shop(*size, seed) for seed, size in _LARGE.items()],
        None,
        5,
        _large_shops,
    ),
    "table18": PaperTable(
        "Tables 18 and 19: MOPSA and MOPGA on Taillard's 60 shops",
        _TAILLARD_METHODS,
        lambda: [instance.shop() for instance in taillard_instances()],
        1.0,
        1,
        _taillard,
    ),
}
