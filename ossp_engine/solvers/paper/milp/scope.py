"""Which shops the paper's model describes."""

from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Shop

USE_EXACT = "Use the method exact (CP-SAT)"


def refuse_other_rules(shop: Shop) -> None:
    """Name every rule of the shop that equations 1 to 17 lack, with the first machine or job that uses it."""
    jobs = [job for job in shop.jobs if any(job.processing)]
    machines = [item for index, item in enumerate(shop.machines) if any(job.processing[index] for job in jobs)]
    users = {
        "shifts": [item.name for item in machines if item.shifts or shop.shifts],
        "one-off stops": [item.name for item in machines if item.stops],
        "resumable machines": [item.name for item in machines if item.resumable and item.unavailable],
        "releases": [job.name for job in jobs if job.release],
        "job weights": [job.name for job in jobs if job.weight != 1 and job.due is not None],
        "pins": [job.name for job in jobs if job.pinned],
    }
    lacking = [f"{rule} ({names[0]})" for rule, names in users.items() if names]
    if shop.now:
        lacking.append("a now later than 0")
    if lacking:
        raise InputError(
            f"The paper's model (milp) lacks these rules: {', '.join(lacking)}. {USE_EXACT}, which has them."
        )
