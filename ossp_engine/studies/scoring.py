"""Scores each run against the other runs on its shop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ossp_engine.files.csv_text import Cell
from ossp_engine.studies.measures import deviation, hypervolume, mean, reference_point
from ossp_engine.studies.result import Point, Table
from ossp_engine.studies.running import Outcome, grouped

SCORE_COLUMNS = ("Z", "From optimum %", "RPD %", "Seconds", "Hypervolume %")


class Score(NamedTuple):
    """`hypervolume` is in per cent of what all the runs on the shop dominate together."""

    z: float | None = None
    from_optimum: float | None = None
    rpd: float | None = None
    seconds: float | None = None
    hypervolume: float | None = None


@dataclass(frozen=True)
class ScoredShop:
    """`optimum` is known only where one of the runs proved it."""

    case: int
    name: str
    optimum: float | None
    best: float | None
    reference: Point | None
    runs: dict[str, list[tuple[Outcome, Score]]]

    def mean_score(self, method: str) -> Score:
        return mean_score([score for _, score in self.runs.get(method, ())])

    def status(self, method: str) -> str:
        outcomes = [outcome for outcome, _ in self.runs[method]]
        return ", ".join(dict.fromkeys(map(_status, outcomes)))


def score_shops(outcomes: Sequence[Outcome]) -> list[ScoredShop]:
    return [_score_shop(group) for group in grouped(outcomes, lambda task: task.case).values()]


def mean_score(scores: Sequence[Score]) -> Score:
    return Score(*map(mean, zip(*scores, strict=True)))


def runs_table(shops: Sequence[ScoredShop]) -> Table:
    rows: list[Sequence[Cell]] = [
        (shop.name, method, outcome.task.seed, *score, len(outcome.front), _status(outcome))
        for shop in shops
        for method, runs in shop.runs.items()
        for outcome, score in runs
    ]
    return Table("Runs", ("Shop", "Method", "Seed", *SCORE_COLUMNS, "Plans", "Status"), rows)


def _score_shop(outcomes: list[Outcome]) -> ScoredShop:
    solved = [outcome for outcome in outcomes if not outcome.failure]
    optimum = min((outcome.z for outcome in solved if outcome.is_proven), default=None)
    best = min((outcome.z for outcome in solved), default=None)
    points = [point for outcome in solved for point in outcome.front]
    reference = reference_point(points) if points else None
    whole = hypervolume(points, reference) if reference else 0

    def score(run: Outcome) -> Score:
        if run.failure or reference is None:
            return Score()
        share = 100 * hypervolume(run.front, reference) / whole
        return Score(run.z, deviation(run.z, optimum), deviation(run.z, best), run.seconds, share)

    methods = grouped(outcomes, lambda task: task.method)
    runs = {method: [(run, score(run)) for run in group] for method, group in methods.items()}
    return ScoredShop(outcomes[0].task.case, outcomes[0].task.shop_name, optimum, best, reference, runs)


def _status(outcome: Outcome) -> str:
    return outcome.failure.partition(".")[0] or ("proven" if outcome.is_proven else "feasible")
