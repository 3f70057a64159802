"""The list of changes: the jobs whose delivery moved since an issue, and the machines whose lists differ."""

from collections import defaultdict
from collections.abc import Iterator

from PySide6.QtGui import QPageSize

from ossp_engine import Job, Plan, Run, Shop
from ossp_engine.model.clock import day_ending_at, format_due
from ossp_engine.model.matching import job_counterparts, machine_counterparts, slots_for, task_counterparts
from ossp_engine.model.plan import Slot, lateness, slots_by_job
from ossp_engine.model.tasks import task_ranges, tasks_of
from ossp_engine.model.units import counted, from_ticks, to_ticks
from ossp_engine.replanning.changes import disturbance
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.gantt.wording import elapsed, operation_title, paper_moment, text_lines
from ossp_gui.printing.lists import ListChanges, Span, dispatch_pages
from ossp_gui.printing.page import Page, body_of, paper_size
from ossp_gui.printing.tables import Band, ListColumn, ListField, ListLayout, ListRow

_NEW = "NEW"
_DELIVERY_COLUMNS = {"Job": 32, "Was": 16, "Now": 16, "Change": 22, "Due": 16}
_MACHINE_COLUMNS = {"Machine": 30, "Its list": 74}


def changed_lists(before: Plan, after: Plan, span: Span | None = None) -> dict[int, ListChanges]:
    """By machine of the later plan. Work that only slides in time, or that has started, changes no list."""
    shop, tasks, old = after.shop, tasks_of(after.shop), slots_for(after.shop, before)
    olds, turned = task_counterparts(shop, before.shop), set(disturbance(before, after).tasks)
    found: dict[int, ListChanges] = defaultdict(lambda: ListChanges({}, []))

    def matters(*slots: Slot) -> bool:
        return span is None or any(to_ticks(span[0]) < slot.end and slot.start < to_ticks(span[1]) for slot in slots)

    def take_off(machine: int, of: Shop, slot: Slot, fate: str) -> None:
        title = ", ".join(filter(None, [of.jobs[tasks_of(of)[slot.task].job].name, operation_title(of, slot.task)]))
        found[machine].taken_off.append(
            f"TAKEN OFF: {title} (was {paper_moment(from_ticks(slot.start), shop)}). {fate}."
        )

    for slot in _slots(after):
        was, mark = old.get(slot.task), ""
        if was and was.machine not in (-1, slot.machine) and not tasks[slot.task].actual and matters(was, slot):
            take_off(was.machine, shop, was, f"Now on {shop.machines[slot.machine].name}")
        if tasks[slot.task].actual or not matters(slot, was or slot):
            continue
        if was is None:
            mark = _NEW
        elif was.machine != slot.machine:
            mark = f"MOVED HERE from {shop.machines[was.machine].name if was.machine >= 0 else 'another machine'}"
        elif tasks_of(before.shop)[olds[slot.task]].actual:
            mark = "TO BE STARTED AGAIN"
        elif slot.task in turned:
            mark = f"CHANGED TURN: was {paper_moment(from_ticks(was.start), shop)}"
        if mark:
            found[slot.machine].marks[slot.task] = mark
    machines = {earlier: machine for machine, earlier in enumerate(machine_counterparts(shop, before.shop))}
    kept = set(olds.values())
    for slot in _slots(before):
        if slot.task not in kept and slot.end > to_ticks(shop.now) and slot.machine in machines and matters(slot):
            take_off(machines[slot.machine], before.shop, slot, "No longer in the plan")
    return dict(found)


def moved_deliveries(before: Plan, after: Plan) -> list[ListRow]:
    """The jobs that end later, by the most first, then those that end earlier, the new ones and those that are gone."""
    shop, known = after.shop, job_counterparts(after.shop, before.shop)
    olds = [None if _is_cancelled(shop, job, before.shop, old) else old for job, old in enumerate(known)]
    moved, new = [], []

    def moment(time: float | None) -> ListField:
        day, _, hour = ("" if time is None else paper_moment(time, shop)).rpartition(" ")
        return ListField(hour, day)

    def line(job: Job, was: float | None, end: float | None, change: ListField) -> ListRow:
        fields = [ListField(job.name, is_strong=True), moment(was), moment(end)._replace(is_strong=True), change]
        is_whole_day = job.due is not None and day_ending_at(job.due, shop.clock)
        due = ListField("end of day", format_due(job.due or 0, shop.clock)) if is_whole_day else moment(job.due)
        return ListRow([*fields, due], " · ".join(text_lines(job.texts)))

    for job, end, old, counterpart in zip(shop.jobs, after.job_ends, olds, known, strict=True):
        was = None if old is None else before.job_ends[old]
        if end is None or end == was or old != counterpart or max(end, was or 0) <= shop.now:
            continue
        late_by = lateness(job, end)
        late = f"LATE by {elapsed(late_by, shop, on_paper=True)}" * bool(late_by)
        change = (
            "New"
            if was is None
            else f"{elapsed(abs(end - was), shop, on_paper=True)} {'later' if end > was else 'earlier'}"
        )
        row = line(job, was, end, ListField(change, late))
        if was is None:
            new.append(row)
        else:
            moved.append((was - end, row))
    kept, gone = set(olds), []
    for old, (job, was) in enumerate(zip(before.shop.jobs, before.job_ends, strict=True)):
        if old not in kept and was is not None and was > shop.now:
            gone.append(line(job, was, None, ListField("Taken off")))
    return [*(row for _, row in sorted(moved, key=lambda pair: pair[0])), *new, *gone]


def _is_cancelled(shop: Shop, job: int, earlier: Shop, old: int | None) -> bool:
    """A job that has lost all its open work is not delivered when its history ends."""
    own = task_ranges(shop)[job]
    return old is not None and len(own) < len(task_ranges(earlier)[old]) and all(tasks_of(shop)[t].actual for t in own)


def change_pages(earlier: Run, timeline: Timeline, paper: QPageSize, span: Span) -> Iterator[Page]:
    """An overview for the office, and then the new list of each machine that needs one, from now on."""
    assert earlier.issue
    before, after, size = earlier.plan, timeline.plan, paper_size(paper)
    is_whole = span[0] <= after.shop.now and span[1] >= after.makespan
    span = max(span[0], min(after.shop.now, span[1])), span[1]
    changed = changed_lists(before, after, None if is_whole else span)
    machines, deliveries = _machine_rows(before, after, changed), moved_deliveries(before, after)

    def card(title: str, facts: str, columns: dict[str, int], rows: list[ListRow]) -> tuple[list[Band], ...]:
        layout = ListLayout([ListColumn(*column) for column in columns.items()], body_of(size), note_column=0)
        heads = (
            [layout.card_head(text, facts), *[layout.header] * bool(rows)] for text in (title, f"{title} (continued)")
        )
        return *heads, list(map(layout.band, rows))

    within = "" if is_whole else " in the time printed"
    lists = f"New lists: {len(changed):,} of {len(after.shop.machines):,} machines{within}."
    lists += " The others keep their order." * (len(changed) < len(after.shop.machines))
    ends = f"Jobs with another end, new or taken off: {len(deliveries):,}. The other open jobs end as before."
    cards = (
        card("Machines", lists if changed else f"Every machine keeps its order{within}.", _MACHINE_COLUMNS, machines),
        card("Deliveries", ends if deliveries else "No open job has another end.", _DELIVERY_COLUMNS, deliveries),
    )
    table, since = ListLayout([ListColumn("", 1)], body_of(size)), f"since issue {earlier.issue.number}"
    subtitle = f"What has changed {since} of {earlier.issue.date:%Y-%m-%d %H:%M}"
    for number, bands in enumerate(table.flow((head, later, lines) for head, later, lines in cards), 1):
        yield Page(size, "List of changes", subtitle, f"Sheet {number}", table.painting(bands))
    yield from dispatch_pages(timeline, paper, span, changed, f"Changed {since}")


def _machine_rows(before: Plan, after: Plan, changed: dict[int, ListChanges]) -> list[ListRow]:
    """Those with a new list, and then those whose times have slid."""
    shop, old = after.shop, slots_for(after.shop, before)
    slides: dict[int, int] = {}
    for slot in _slots(after):
        was = old.get(slot.task)
        if was and was.machine == slot.machine and was.start != slot.start and not tasks_of(shop)[slot.task].actual:
            slides[slot.machine] = max(slides.get(slot.machine, 0), slot.start - was.start, key=abs)
    rows = []
    for machine, (marks, taken_off) in sorted(changed.items()):
        new = sum(mark == _NEW for mark in marks.values())
        kinds = (new, "new"), (len(marks) - new, "in another place"), (len(taken_off), "taken off")
        counts = [f"{counted(count, 'operation')} {what}" for count, what in kinds if count]
        rows.append(
            [ListField(shop.machines[machine].name, is_strong=True), ListField(f"New list: {', '.join(counts)}")]
        )
    for machine in sorted(slides.keys() - changed.keys()):
        length = elapsed(from_ticks(abs(slides[machine])), shop, on_paper=True)
        slide = f"{length} {'later' if slides[machine] > 0 else 'earlier'}"
        rows.append(
            [
                ListField(shop.machines[machine].name),
                ListField(f"No new list. The order stays; work starts up to {slide}."),
            ]
        )
    return [ListRow(fields) for fields in rows]


def _slots(plan: Plan) -> list[Slot]:
    return sorted(slot for route in slots_by_job(plan) for slot in route)
