"""Tunes MOPGA or MOPSA on an orthogonal array (section 4.1 of the paper)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import isclose
from statistics import fmean

from ossp_engine.files.csv_text import Cell
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Shop
from ossp_engine.model.validation import require_valid
from ossp_engine.solvers.registry import find_solver
from ossp_engine.studies.anova import anova
from ossp_engine.studies.measures import deviation, signal_to_noise
from ossp_engine.studies.result import Chart, Point, StudyResult, Table
from ossp_engine.studies.run_limits import RunLimits
from ossp_engine.studies.running import Outcome, Study, Task, grouped, seeds_up_to

Levels = Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class Design:
    """Each row of `array` is a trial, with one digit for each factor: its level. `pooled` factors become the error."""

    method: str
    array: tuple[str, ...]
    levels: Levels
    pooled: int

    @property
    def trials(self) -> list[dict[str, float]]:
        return [
            {name: levels[int(digit) - 1] for (name, levels), digit in zip(self.levels.items(), row, strict=True)}
            for row in self.array
        ]

    def level_means(self, responses: Sequence[float]) -> dict[str, list[float]]:
        """The main effects of one response for each trial."""
        pairs = list(zip(self.trials, responses, strict=True))
        return {
            name: [fmean(response for trial, response in pairs if trial[name] == level) for level in levels]
            for name, levels in self.levels.items()
        }


# Tables 10, 11, 13 and 14.
DESIGNS = {
    "mopga": Design(
        "mopga",
        ("1111", "1232", "1323", "2133", "2221", "2312", "3122", "3213", "3331"),
        {
            "crossover_rate": (0.4, 0.6, 0.8),
            "mutation_rate": (0.0, 0.1, 0.2),
            "population": (20, 30, 40),
            "epsilon": (0.2, 0.3, 0.4),
        },
        pooled=2,
    ),
    "mopsa": Design(
        "mopsa",
        ("111", "122", "212", "221"),
        {"temperature": (50, 100), "cooling": (0.7, 0.8), "phi": (0.3, 0.6)},
        pooled=1,
    ),
}


def taguchi_study(
    method: str, shops: Sequence[Shop], budget: RunLimits, seeds: int = 1, levels: Levels | None = None
) -> Study:
    """`levels` replace the paper's, for the factors that they name."""
    design = _with_levels(DESIGNS[method], levels or {})
    for shop in shops:
        require_valid(shop)
    tasks = [
        Task(case, shop, method, seed, settings, trial)
        for case, shop in enumerate(shops)
        for seed in seeds_up_to(seeds)
        for trial, settings in enumerate(design.trials)
    ]
    title = f"Taguchi tuning of {method.upper()} (L{len(design.array)})"
    return Study(title, tasks, budget, None, partial(analyse, design))


def analyse(design: Design, outcomes: Sequence[Outcome]) -> StudyResult:
    """Only a shop and seed on which every trial has a plan counts, so that the array stays balanced."""
    solved = [outcome for outcome in outcomes if not outcome.failure]
    runs = Table(
        "Runs",
        ("Shop", "Seed", "Trial", "Z", "Seconds"),
        [(each.task.shop_name, each.task.seed, each.task.trial + 1, each.z, each.seconds) for each in solved],
    )
    blocks = grouped(solved, lambda task: (task.case, task.seed)).values()
    balanced = [outcome for block in blocks if len(block) == len(design.array) for outcome in block]
    best = {case: min(each.z for each in group) for case, group in grouped(balanced, lambda task: task.case).items()}
    if not balanced:
        return StudyResult(runs=runs, notes=["There is no analysis until every trial has run on one shop."])
    trials = grouped(balanced, lambda task: task.trial).values()
    # At equal weights Z is 0 only for a shop without work, on which all trials tie.
    rpds = [[deviation(each.z, best[each.task.case]) or 0.0 for each in trial] for trial in trials]
    result = _analyse_responses(design, rpds)
    # The best levels are best under the study's other settings, so those go with them.
    best_settings = {**balanced[0].task.settings, **result.best_settings[design.method]}
    return replace(result, runs=runs, best_settings={design.method: best_settings})


def _analyse_responses(design: Design, rpds: list[list[float]]) -> StudyResult:
    notes = ["RPD is the per cent by which Z, at equal weights, exceeds the best of all trials on the same shop."]
    if all(map(any, rpds)):
        ratios = [signal_to_noise(trial) for trial in rpds]
        notes.append("S/N is -10 log10 of the mean squared RPD; higher is better.")
    else:
        ratios = [signal_to_noise([1 + rpd / 100 for rpd in trial]) for trial in rpds]
        notes.append("A trial with RPD 0 throughout would have an infinite S/N, so all S/N are of Z / best Z instead.")
    means = [fmean(trial) for trial in rpds]
    effects, rpd_effects = design.level_means(ratios), design.level_means(means)
    best, ties = _best_levels(design, effects)
    grand, count = fmean(ratios), len(next(iter(effects.values())))
    squares = {name: len(ratios) / count * sum((each - grand) ** 2 for each in row) for name, row in effects.items()}
    variance = anova(squares, count - 1, design.pooled)
    if variance.rows[0][-1] is None:
        notes.append("The pooled error has no variance, so F and p do not exist.")
    else:
        notes.append("The weakest factors serve as the error, which makes p look smaller than it is.")
    trial_rows = [
        (index + 1, *trial.values(), means[index], ratios[index]) for index, trial in enumerate(design.trials)
    ]
    level_rows: list[Sequence[Cell]] = [
        (name, level, rpd_effects[name][index], effects[name][index], "best" if level == best[name] else "")
        for name, levels in design.levels.items()
        for index, level in enumerate(levels)
    ]
    return StudyResult(
        tables=[
            Table("Trials", ("Trial", *design.levels, "Mean RPD %", "S/N dB"), trial_rows),
            Table("Main effects", ("Factor", "Level", "Mean RPD %", "Mean S/N dB", "Choice"), level_rows),
            variance,
        ],
        charts=[
            _main_effects(design, "Main effects on S/N (higher is better)", "Mean S/N (dB)", effects),
            _main_effects(design, "Main effects on RPD (lower is better)", "Mean RPD (%)", rpd_effects),
        ],
        notes=[f"Best levels: {', '.join(f'{name} {level:g}' for name, level in best.items())}.", *ties, *notes],
        best_settings={design.method: best},
    )


def _best_levels(design: Design, effects: Levels) -> tuple[dict[str, float], list[str]]:
    """The levels of highest S/N, and a note for each tie."""
    declared = find_solver(design.method).settings.declared()
    best, ties = {}, []
    for name, levels in design.levels.items():
        pairs = zip(levels, effects[name], strict=True)
        tied = [level for level, effect in pairs if isclose(effect, max(effects[name]), abs_tol=1e-9)]
        _, best[name] = min((abs(level - declared[name].default), level) for level in tied)
        if len(tied) > 1:
            listed = ", ".join(f"{level:g}" for level in tied)
            ties.append(f"The levels {listed} of {name} tie; the one nearest the default is taken.")
    return best, ties


def _main_effects(design: Design, title: str, label: str, effects: Levels) -> Chart:
    series: dict[str, list[Point]] = {}
    ticks: list[tuple[float, str]] = []
    for name, levels in design.levels.items():
        left = len(ticks) + len(series)
        series[name] = list(enumerate(effects[name], left))
        ticks += [(place, f"{level:g}") for place, level in enumerate(levels, left)]
    return Chart(title, "Level of each factor", label, series, "straight", ticks)


def _with_levels(design: Design, changes: Levels) -> Design:
    settings, levels = find_solver(design.method).settings, dict(design.levels)
    for name, values in changes.items():
        if name not in levels:
            raise InputError(f"{name} is no factor of {design.method}: choose from {', '.join(levels)}.")
        checked = [settings.declared()[name].checked(name, value) for value in values]
        if not len(checked) == len(set(checked)) == len(levels[name]):
            raise InputError(f"{name} needs {len(levels[name])} different levels.")
        levels[name] = checked
    design = replace(design, levels=levels)
    for trial in design.trials:
        settings.from_values(trial)  # some settings limit each other
    return design
