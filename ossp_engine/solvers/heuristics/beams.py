"""Beam searches, each of which learns from the best so far.

Its jobs' ends correct the ranks, and later passes keep more and more of its beginning.
"""

from collections.abc import Generator
from math import inf, log

import numpy as np

from ossp_engine.kernels.arrays import Ints
from ossp_engine.kernels.beam import extend
from ossp_engine.kernels.beam_members import finished_members, following, new_beam
from ossp_engine.kernels.relaxation import Outlook
from ossp_engine.solvers.heuristics.annealer import Annealer, BeamPass
from ossp_engine.solvers.heuristics.clock import Round, Slices
from ossp_engine.solvers.heuristics.relaxing import first_order, stretched, typical_weight
from ossp_engine.solvers.instance import Schedule

USUAL_OUTLOOK = Outlook(softness=24.0, pool_lag=0.0, job_lag=0.3, due_lag=-0.5, patience=0.35, stretch=1.0)

# The stretch of the ranking and of the beam in the second and third pass. The second suits a shop whose machines cannot
# be kept busy, and the third one where the usual ranking gives up on jobs that could just be on time.
_OPENING_STRETCHES = (1.1, 1.1), (0.95, 1.0)
_RANKING_STRETCHES = 0.93, 1.12
_RANKED_ANEW_SHARE = 0.3  # of the later passes that keep nothing
_RANKING_SHARE, _RANKING_SECONDS_PER_JOB = 0.07, 0.001
_MOST_MEMBERS = 1000
_MOST_CELLS = 4_000_000  # of all members together
_WHOLE_SHARE = 0.25  # of the time, for passes that keep nothing
_MOST_KEPT = 0.9
_PASS_SHARE = 0.4  # of the time so far, up to `_WHOLE_SHARE`
_WIDENING = 8
_NOISE_SPREAD = 0.4
_CORRECTED_SHARE = 0.5
_CORRECTION, _HASTE, _RANK_NOISE = 2.0, 0.8, 0.25


def search_beams(annealer: Annealer, order: Ints, weight: float, to_beat: float, until: float) -> Slices:
    """Begins with the ranking in `order`. Ends early if whole passes take too long, or cost more than `to_beat`."""
    clock, passes = annealer.clock, annealer.shared.best_passes
    began, span = clock.now, until - clock.now
    if span <= 0:
        return
    widest = int(np.clip(_MOST_CELLS // (annealer.shared.relaxed.load.size + annealer.size), 1, _MOST_MEMBERS))
    per_member = span * annealer.size * _step_cost(annealer) / max(1.0, clock.iterations_until(until))
    width, outlook, count = 1, USUAL_OUTLOOK, 0
    while clock.now + per_member * (1 - (kept := _kept_share((clock.now - began) / span))) < until:
        if count:
            if kept and passes[weight].schedule.cost(weight) > to_beat:
                return
            order, outlook = yield from _next_trial(annealer, passes[weight], count, kept, until)
        started, earlier, count = clock.now, passes[weight].schedule if count else None, count + 1
        schedule = yield from _run_pass(annealer, order, outlook, weight, width, earlier, kept)
        if weight not in passes or schedule.cost(weight) <= passes[weight].schedule.cost(weight):
            passes[weight] = BeamPass(schedule, order, outlook)
        per_member = max(1e-6, clock.now - started) / width / (1 - kept)
        seconds = min(_PASS_SHARE * min(clock.now - began, _WHOLE_SHARE * span), until - clock.now)
        rebuilt = (1 - _kept_share((clock.now - began) / span)) ** 0.7  # the kept part takes some time too
        width = int(np.clip(seconds / per_member / rebuilt, 1, min(widest, _WIDENING * width)))


def first_ranking(annealer: Annealer, until: float) -> Generator[None, None, Ints]:
    return _ranked(annealer, first_order(annealer.arrays), USUAL_OUTLOOK.stretch, until)


def _next_trial(
    annealer: Annealer, best: BeamPass, count: int, kept: float, until: float
) -> Generator[None, None, tuple[Ints, Outlook]]:
    """The ranking and the outlook for a pass that comes after `count` others."""
    random = annealer.random
    if count <= len(_OPENING_STRETCHES):
        for_ranking, for_beam = _OPENING_STRETCHES[count - 1]
        outlook = USUAL_OUTLOOK._replace(stretch=for_beam)
    else:
        # Most changes do harm, so most are small.
        for_ranking, outlook = random.uniform(*_RANKING_STRETCHES), varied(best.outlook, random, random.random() ** 2)
        if kept or random.random() > _RANKED_ANEW_SHARE:
            return _corrected(annealer, best), outlook
    return (yield from _ranked(annealer, best.order, for_ranking, until)), outlook


def _ranked(annealer: Annealer, start: Ints, stretch: float, until: float) -> Generator[None, None, Ints]:
    """A ranking takes a small share of the time left."""
    now, order = annealer.clock.now, start.copy()
    ends = now + min(_RANKING_SHARE * (until - now), _RANKING_SECONDS_PER_JOB * len(order))
    yield from annealer.rank_jobs(order, USUAL_OUTLOOK._replace(stretch=stretch), ends)
    return order


def varied(outlook: Outlook, random: np.random.Generator, spread: float = 1.0) -> Outlook:
    softness, *lags, patience, stretch = outlook
    pool_lag, job_lag, due_lag = random.normal(lags, 0.7 * spread).tolist()
    factors = random.lognormal(0, spread * np.array([0.2, 0.3, 0.01]))
    softness, patience, stretch = (factors * (softness, patience, stretch)).tolist()
    return Outlook(float(np.clip(softness, 5, 100)), pool_lag, job_lag, due_lag, patience, stretch)


def _kept_share(time_share: float) -> float:
    return float(_MOST_KEPT * np.clip((time_share - _WHOLE_SHARE) / (1 - _WHOLE_SHARE), 0, 1) ** 1.5)


def _corrected(annealer: Annealer, best: BeamPass) -> Ints:
    """The ranks move towards the order of the due dates of the jobs that were on time, and of the others' ends.

    A late job is brought forward by a share of its tardiness.
    """
    arrays, random = annealer.arrays, annealer.random
    if random.random() > _CORRECTED_SHARE:
        return best.order
    ends = np.zeros(len(best.order))
    np.maximum.at(ends, arrays.job, best.schedule.start + arrays.work)
    slack = np.minimum(arrays.due, 2 * ends.max()) - ends
    wanted = ends + np.where(slack > 0, 1, _HASTE * random.random()) * slack
    pull = _CORRECTION * random.random() * np.argsort(np.argsort(wanted))
    return np.argsort(np.argsort(best.order) + pull + random.normal(0, _RANK_NOISE, len(ends)))


def _run_pass(
    annealer: Annealer, order: Ints, outlook: Outlook, weight: float, width: int, earlier: Schedule | None, kept: float
) -> Round:
    """`kept` is the share of the `earlier` schedule that stays."""
    arrays, relaxed = annealer.arrays, stretched(annealer.shared.relaxed, outlook)
    per_tardiness = (1 - weight) * arrays.weight_unit
    noise = annealer.tuning.beam_noise * annealer.random.lognormal(0, _NOISE_SPREAD) * log(width)
    beam = new_beam(arrays, relaxed, order, width, weight / per_tardiness / typical_weight(arrays), noise)
    if earlier:
        beam = following(beam, earlier.start, earlier.machine, int(kept * annealer.size))
    yield from annealer.clock.repeat(
        lambda _, turns: extend(arrays, relaxed, outlook, beam, annealer.kernel_random, turns),
        beam.stage * _step_cost(annealer),
        inf,
    )
    job_ends, starts, machines = finished_members(arrays, beam)
    job_ends = np.maximum(job_ends, arrays.pinned_until)
    costs = weight * job_ends.max(axis=1) + per_tardiness * np.maximum(0, job_ends - arrays.due) @ arrays.job_weight
    annealer.search.offer(best := annealer.search.decoded(starts[costs.argmin()], machines[costs.argmin()]))
    annealer.shared.record(best.makespan, best.tardiness, weight)
    return best


def _step_cost(annealer: Annealer) -> float:
    """In iterations, for each member."""
    return 3 + annealer.shared.relaxed.load.size / 700
