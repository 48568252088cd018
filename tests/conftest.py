import os
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def real_data():
    """Real downloads belong to their publishers, so they are not in the repository."""
    folder = os.environ.get("OBLIGOR_REAL_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("OBLIGOR_REAL_DATA is not set")
    return Path(folder)
