from datetime import datetime, time

import pytest

from ossp_engine import Clock, Job, Machine, Plan, Shift, Shop


@pytest.fixture
def weekend_plan():
    """Time 0 is Friday 06:00. The oven starts its pinned job at 13:00, and pauses until Monday."""
    shop = Shop(
        [Machine("Oven", resumable=True), Machine("Пила")],
        [Job("<b>x", (120, 30), due=600, pinned=(420, None)), Job("Office fitting", (30, 20))],
        clock=Clock(datetime(2027, 1, 8, 6)),
        shifts=[Shift(("mon", "fri"), time(6), time(14))],
        transfer=((0, 5), (15, 0)),
    )
    return Plan.from_starts(shop, [(420, 0), (0, 4400)])
