import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

# `pytest --hypothesis-profile=thorough` tries many more examples, and new ones each time.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1_000)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def state_folder(tmp_path_factory, monkeypatch):
    """Settings and recovery files, of this process and those that it starts, stay out of the user's own folder."""
    folder = tmp_path_factory.mktemp("state")
    monkeypatch.setenv("OSSP_STATE_DIR", str(folder))
    return folder
