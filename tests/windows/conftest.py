import pytest

from tests.windows.wine import PACKED, Wine
from windows.pack import copy_product


def pytest_configure(config):
    if not PACKED.is_dir():
        raise pytest.UsageError("run these with make test-windows")
    if not hasattr(config, "workerinput"):  # once, before the workers start
        copy_product(PACKED)


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    with Wine(tmp_path_factory.mktemp("pc")) as pc:
        # Once, so that no test's patience is spent on compiling the libraries.
        pc.python("-c", "import trawlwing.daemon.service, trawlwing.simulator.server")
        yield pc


@pytest.fixture
def home(tmp_path):
    (folder := tmp_path / "어선 Blåfjord").mkdir()
    return folder
