import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from helpers import Server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "physionet" in getattr(item, "fixturenames", ()):
            item.add_marker("real")


def pytest_collection_finish():
    """As in a worker, the libraries' objects are not searched for garbage again and again."""
    gc.freeze()
    gc.set_threshold(100_000)


def _folder(variable, holds):
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to a folder with {holds}")
    return Path(os.environ[variable]).resolve()


@pytest.fixture(scope="session")
def physionet():
    return _folder("EEGFLUCT_PHYSIONET", "the real records, or run `make test-real`")


@pytest.fixture(scope="session")
def authors():
    return _folder("EEGFLUCT_AUTHORS", "the DMC paper's supplement as CSV")


@pytest.fixture(scope="session")
def edf_samples():
    return _folder("EEGFLUCT_EDF_SAMPLES", "the test files of MNE, pyedflib and edfio")


@pytest.fixture
def serve(monkeypatch):
    """Start servers on loopback; they stop with the test."""
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    servers = []

    def start(folder, faults=()):
        servers.append(Server(folder, faults))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(scope="session")
def format_samples():
    return _folder("EEGFLUCT_FORMAT_SAMPLES", "the test files of MNE and EEGLAB's tutorial")


@pytest.fixture(scope="session")
def xdf_samples():
    return _folder("EEGFLUCT_XDF_SAMPLES", "the XDF project's example files")
