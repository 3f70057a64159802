"""Proves the front complete by epsilon constraint.

The front is complete when nothing is shorter than its first schedule, and each schedule has the least tardiness
of all that end before the next one does. Each of these claims is one question to CP-SAT.
"""

from math import inf

from ossp_engine.kernels.arrays import NEVER
from ossp_engine.solvers.exact.budget import Budget
from ossp_engine.solvers.exact.minimising import Goal, Minimiser
from ossp_engine.solvers.exact.size import LARGEST_NUMBER

_SHORTEST = Goal(1, 0)
# A hard question must not take all the time, so each gets a turn, and turns double with every round.
_TURNS_IN_A_ROUND = 6
_FIRST_TURN_SHARE = 1 / 42  # three rounds fill the budget
_SHORTEST_TURN, _LONGEST_FIRST_TURN = 0.25, 5.0


class FrontProof:
    def __init__(self, minimiser: Minimiser) -> None:
        self._minimiser, self._search = minimiser, minimiser.search
        self._least_tardiness: dict[int, int] = {}  # proven, by deadline

    def run(self, budget: Budget) -> None:
        turn = min(max(_SHORTEST_TURN, budget.left * _FIRST_TURN_SHARE), _LONGEST_FIRST_TURN)
        unanswered: set[Goal] = set()
        while questions := self._open_questions():
            if budget.is_spent():
                return
            waiting = [goal for goal in questions if goal not in unanswered]
            if not waiting or len(unanswered) >= _TURNS_IN_A_ROUND:
                unanswered, turn = set(), 2 * turn
                continue
            self._ask(waiting[0], budget.part(turn * max(1, _TURNS_IN_A_ROUND / 2 / len(questions))))
            if not self._is_answered(waiting[0]):
                unanswered.add(waiting[0])
        self._search.prove()

    def _open_questions(self) -> list[Goal]:
        """Those of one state of the archive, which other threads may change: its ends, then its widest gaps."""
        front = self._search.archive.schedules
        gaps = {_SHORTEST: inf} if front[0].makespan > self._search.goal_bounds[0] else {}
        for schedule, after in zip(front, (*front[1:], None), strict=True):
            deadline = after.makespan - 1 if after else NEVER
            if self._minimiser.steps(schedule) > self._tardiness_bound(deadline):
                area = (after.makespan - schedule.makespan) * (schedule.tardiness - after.tardiness) if after else inf
                gaps[Goal(0, 1, deadline)] = area
        return sorted(gaps, key=gaps.__getitem__, reverse=True)

    def _is_answered(self, goal: Goal) -> bool:
        bound = self._search.goal_bounds[0] if goal == _SHORTEST else self._tardiness_bound(goal.deadline)
        return self._minimiser.value(goal, self._minimiser.best(goal)) <= bound

    def _tardiness_bound(self, deadline: int) -> int:
        proven = (least for until, least in self._least_tardiness.items() if until >= deadline)
        return max(self._search.goal_bounds[1], max(proven, default=0))

    def _ask(self, goal: Goal, budget: Budget) -> None:
        minimiser, search = self._minimiser, self._search
        if goal == _SHORTEST:
            minimiser.minimise(goal, budget, lambda bound: search.raise_goal_bounds(bound, 0))
            return
        # Among equally late schedules ask for the shortest, or the front would be approached a grain at a time.
        horizon = minimiser.horizon(goal, Budget(search.is_over))
        asked = Goal(1, horizon + 1, horizon)
        if minimiser.value(asked, minimiser.best(asked)) > LARGEST_NUMBER:
            asked = goal

        def on_bound(bound: int) -> None:
            least = bound // asked.per_tardiness
            self._least_tardiness[goal.deadline] = max(least, self._least_tardiness.get(goal.deadline, 0))
            if goal.deadline == NEVER:
                search.raise_goal_bounds(0, least)

        minimiser.minimise(asked, budget, on_bound)
