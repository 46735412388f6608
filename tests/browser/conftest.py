"""One server and one browser for all browser tests, and a fresh user for each."""

import pytest

from benchmarks.driver import Dashboard
from benchmarks.live import Server, chromium


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def new_user(browser, server):
    """Makes users. Any console error or outside request of theirs fails the test."""
    users = []

    def make(url=None, size=(1440, 900)):
        users.append(Dashboard(browser, url or server.url, size))
        return users[-1]

    yield make
    for user in users:
        user.context.close()
    assert [problem for user in users for problem in user.problems] == []


@pytest.fixture
def user(new_user):
    return new_user()
