"""The shop as a user of OR-Tools would model it. A rule adds to the model only where the shop uses it."""

from itertools import permutations
from typing import Any

from ortools.sat.python.cp_model import CpModel, Domain

from ossp_engine.model.working_time import WorkingTime
from ossp_engine.studies.benchmarks.peer_shop import PeerJob, PeerModel, PeerShop


def build(shop: PeerShop, horizon: int) -> PeerModel:
    return _Builder(shop, horizon).build()


class _Builder:
    def __init__(self, shop: PeerShop, horizon: int) -> None:
        self._shop, self._horizon, self._model = shop, horizon, CpModel()
        self._spans = [list(calendar.spans(0, horizon)) for calendar in shop.calendars]
        self._intervals: list[list[Any]] = [[] for _ in shop.calendars]
        # By task
        self._starts: list[Any] = []
        self._sizes: list[Any] = []
        self._ends: list[Any] = []
        self._chosen: list[dict[int, Any]] = []  # a literal for each machine, or True for the only one
        self._worked_at_start: dict[tuple[int, WorkingTime], Any] = {}

    def build(self) -> PeerModel:
        for job in self._shop.jobs:
            for task in job.tasks:
                self._add_task(task, job.release)
            self._add_order(job)
            if self._shop.has_transfers(job):
                self._add_transfers(job)
        for machine, intervals in enumerate(self._intervals):
            self._model.add_no_overlap(intervals)
            if self._shop.has_changeovers(machine):
                self._add_changeovers(machine)
        self._add_objective()
        machines = [sum(machine * literal for machine, literal in chosen.items()) for chosen in self._chosen]
        return PeerModel(self._model, self._starts, machines)

    def _add_task(self, task: int, release: int) -> None:
        model, shop, modes = self._model, self._shop, self._shop.tasks[task].modes
        windows = {machine: self._windows(machine, work, release) for machine, work in modes.items()}
        anywhere = [window for own in windows.values() for window in own]
        start = model.new_int_var_from_domain(Domain.from_intervals(anywhere), "")
        least, may_pause = min(modes.values()), any(map(shop.pauses, modes))
        size: Any = least
        end = start + size
        if may_pause or least < max(modes.values()):
            sizes = Domain(least, self._horizon) if may_pause else Domain.from_values(list(modes.values()))
            size, end = model.new_int_var_from_domain(sizes, ""), model.new_int_var(0, self._horizon, "")
            model.add(start + size == end)
        chosen = {machine: len(modes) == 1 or model.new_bool_var("") for machine in modes}
        if len(modes) > 1:
            model.add_exactly_one(chosen.values())
        self._starts.append(start)
        self._sizes.append(size)
        self._ends.append(end)
        self._chosen.append(chosen)
        for machine, work in modes.items():
            is_here = chosen[machine]
            if len(modes) > 1 and shop.has_stops(machine):
                domain = Domain.from_intervals(windows[machine])
                model.add_linear_expression_in_domain(start, domain).only_enforce_if(is_here)
            if shop.pauses(machine):
                interval = model.new_optional_interval_var(start, size, end, is_here, "")
                before_last_grain = self._worked_by(end - 1, task, machine)
                model.add(before_last_grain == self._worked_before(task, machine) + work - 1).only_enforce_if(is_here)
            elif is_here is True:
                interval = model.new_fixed_size_interval_var(start, work, "")
            else:
                interval = model.new_optional_fixed_size_interval_var(start, work, is_here, "")
                if not isinstance(size, int):
                    model.add(size == work).only_enforce_if(is_here)
            self._intervals[machine].append(interval)

    def _windows(self, machine: int, work: int, release: int) -> list[list[int]]:
        """The ranges of starts that the machine's working time allows."""
        unbroken = 1 if self._shop.pauses(machine) else work
        windows = ([max(begin, release), end - unbroken] for begin, end in self._spans[machine])
        return [window for window in windows if window[0] <= window[1]]

    def _worked_by(self, moment: Any, task: int, machine: int) -> Any:
        """The machine's working time before a moment at which it works on the task. Each span gets a literal."""
        model, calendars = self._model, self._shop.calendars
        worked, literals, so_far = model.new_int_var(0, self._horizon, ""), [], 0
        for begin, end in self._spans[machine]:
            literals.append(is_within := model.new_bool_var(""))
            model.add_linear_constraint(moment, begin, end - 1).only_enforce_if(is_within)
            model.add(worked == moment - begin + so_far).only_enforce_if(is_within)
            so_far += end - begin
        elsewhere = [is_on for other, is_on in self._chosen[task].items() if calendars[other] != calendars[machine]]
        model.add_exactly_one(literals + elsewhere)
        return worked

    def _worked_before(self, task: int, machine: int) -> Any:
        """The same for a task's start. Machines with one calendar share it."""
        if not self._shop.has_stops(machine):
            return self._starts[task]
        if (key := (task, self._shop.calendars[machine])) not in self._worked_at_start:
            self._worked_at_start[key] = self._worked_by(self._starts[task], task, machine)
        return self._worked_at_start[key]

    def _done(self, task: int) -> Any:
        return self._ends[task] + self._shop.tasks[task].wait

    def _add_order(self, job: PeerJob) -> None:
        for before, after in job.precedences:
            self._model.add(self._starts[after] >= self._done(before))
        all_have_steps = sum(map(len, job.steps)) == len(job.tasks)
        for group in job.steps if all_have_steps else [list(job.tasks)]:
            if len(group) > 1:
                self._model.add_no_overlap(list(map(self._holding_the_job, group)))

    def _holding_the_job(self, task: int) -> Any:
        size = self._sizes[task] + self._shop.tasks[task].wait
        return self._model.new_interval_var(self._starts[task], size, self._done(task), "")

    def _add_transfers(self, job: PeerJob) -> None:
        """Only a transfer between consecutive tasks counts, so a job that may take several orders needs a circuit."""
        model = self._model
        follows = {pair: job.is_chain or model.new_bool_var("") for pair in job.neighbours}
        if not job.is_chain:
            node = {task: index for index, task in enumerate(job.tasks, 1)}
            model.add_circuit(
                [(node[before], node[after], is_next) for (before, after), is_next in follows.items()]
                + [(0, node[task], model.new_bool_var("")) for task in job.first_tasks]
                + [(node[task], 0, model.new_bool_var("")) for task in job.last_tasks]
            )
        for (before, after), is_next in follows.items():
            times, gap = self._shop.transfers(before, after), self._starts[after] - self._done(before)
            model.add(gap >= (least := min(times.values()))).only_enforce_if(is_next)
            for (source, target), time in times.items():
                if time > least:
                    model.add(gap >= time).only_enforce_if(
                        [is_next, self._chosen[before][source], self._chosen[after][target]]
                    )

    def _add_changeovers(self, machine: int) -> None:
        """A circuit through the machine's tasks. Where it has stops, the gaps are also measured in working time."""
        model, shop, own = self._model, self._shop, self._shop.tasks_on[machine]
        calendar, node = shop.calendars[machine], {task: index for index, task in enumerate(own, 1)}
        worked = {task: self._worked_before(task, machine) for task in own}
        arcs = [(node[task], node[task], ~is_on) for task in own if (is_on := self._chosen[task][machine]) is not True]
        if len(arcs) == len(own):
            arcs.append((0, 0, model.new_bool_var("")))
        for task in own:
            arcs += [(0, node[task], is_first := model.new_bool_var("")), (node[task], 0, model.new_bool_var(""))]
            if time := shop.changeover(machine, None, task):
                model.add(self._starts[task] >= calendar.after_working(shop.now, time)).only_enforce_if(is_first)
        for before, after in permutations(own, 2):
            first, second = shop.tasks[before], shop.tasks[after]
            if first.job == second.job and second.precedes(first):
                continue
            arcs.append((node[before], node[after], is_next := model.new_bool_var("")))
            least = first.modes[machine] + (time := shop.changeover(machine, before, after))
            model.add(self._starts[after] >= self._starts[before] + least).only_enforce_if(is_next)
            if time and shop.has_stops(machine):
                model.add(worked[after] >= worked[before] + least).only_enforce_if(is_next)
        model.add_circuit(arcs)

    def _add_objective(self) -> None:
        model, shop, terms = self._model, self._shop, []
        if shop.makespan_price:
            makespan = model.new_int_var(0, self._horizon, "")
            model.add_max_equality(makespan, [self._done(task) for job in shop.jobs for task in job.last_tasks])
            terms.append(shop.makespan_price * makespan)
        for job in shop.jobs:
            if job.price:
                late = model.new_int_var(0, max(0, self._horizon - job.due), "")
                model.add_max_equality(late, [0, *(self._done(task) - job.due for task in job.last_tasks)])
                terms.append(job.price * late)
        model.minimize(sum(terms))
