import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

import marc2rdf

from helpers import EXAMPLES, given

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
os.environ["MARC2RDF_USER"] = "librarian"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def examples_store(tmp_path_factory):
    """For reading only."""
    path = tmp_path_factory.mktemp("examples") / "store"
    marc2rdf.load(path, EXAMPLES)
    return path


@pytest.fixture
def store(examples_store, tmp_path):
    """The examples, in a store that the test may change."""
    return shutil.copytree(examples_store, tmp_path / "store")


@pytest.fixture
def filled(tmp_path):
    def fill(*records):
        marc2rdf.load(tmp_path / "store", given(records))
        return tmp_path / "store"

    return fill
