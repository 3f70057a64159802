"""Random shops, as in section 4.1.1 of the paper."""

from random import Random

from ossp_engine.model import limits
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Job, Machine, Shop
from ossp_engine.model.units import DECIMALS
from ossp_engine.solvers.settings import Setting
from ossp_engine.solving import SEED

JOBS = Setting("Jobs", 10, 1, limits.MAX_JOBS)
MACHINES = Setting("Machines", 5, 1, limits.MAX_MACHINES)
SHOPS = Setting("Shops", 5, 1, 100)

_PROCESSING, _TRANSFER, _STOP = (1, 99), (1, 20), (1, 50)
_PACKETS_OF_LOAD = (5, 4, 3)  # 1 / a in equation 26


def random_shop(jobs: int, machines: int, seed: int = 1, *, whole: bool = False) -> Shop:
    """Times are continuous to three decimals, or `whole` numbers. The same arguments give the same shop."""
    jobs, machines = JOBS.checked("jobs", jobs), MACHINES.checked("machines", machines)
    seed = SEED.checked("seed", seed)
    _require_size(jobs, machines, 1)
    uniform = Random(seed).random  # the one method whose sequence Python keeps from version to version

    def rounded(value: float) -> float:
        return round(value) if whole else round(value, DECIMALS)

    def draw(low: int, high: int) -> float:
        return low + int(uniform() * (high - low + 1)) if whole else rounded(low + uniform() * (high - low))

    places = range(machines)
    processing = [tuple(draw(*_PROCESSING) for _ in places) for _ in range(jobs)]
    stops = [draw(*_STOP) for _ in places]
    machine_list = []
    for index, column in enumerate(zip(*processing, strict=True)):
        packets = _PACKETS_OF_LOAD[int(uniform() * len(_PACKETS_OF_LOAD))]
        available = max(rounded(sum(column) / packets), *column)
        machine_list.append(Machine(f"M{index + 1}", available=available, unavailable=stops[index]))
    job_list = []
    for index, row in enumerate(processing):
        transfer = tuple(tuple(0 if source == target else draw(*_TRANSFER) for target in places) for source in places)
        slack = uniform() * (jobs - 1) * sum(stops) / machines
        due = rounded(sum(row) + sum(map(sum, transfer)) / machines + slack)  # equation 27
        job_list.append(Job(f"J{index + 1}", row, due=due, transfer=transfer))
    return Shop(tuple(machine_list), tuple(job_list), name=f"Random {jobs}x{machines}-{seed}")


def random_shops(jobs: int, machines: int, shops: int, seed: int = 1) -> list[Shop]:
    """A set of shops of one size, with seeds that count up from `seed`."""
    _require_size(jobs, machines, SHOPS.checked("shops", shops))
    return [random_shop(jobs, machines, seed + index) for index in range(shops)]


def require_operations(jobs: int, machines: int) -> None:
    if (count := jobs * machines) > limits.MAX_OPERATIONS:
        size = f"{jobs:,} jobs on {machines:,} machines"
        raise InputError(f"{size} make {count:,} operations; the limit is {limits.MAX_OPERATIONS:,}.")


def _require_size(jobs: int, machines: int, shops: int) -> None:
    require_operations(jobs, machines)
    if (cells := shops * jobs * machines**2) > limits.MAX_TRANSFER_CELLS:
        size = f"{jobs:,} jobs on {machines:,} machines"
        raise InputError(f"{size} need {cells:,} transfer times in all; the limit is {limits.MAX_TRANSFER_CELLS:,}.")
