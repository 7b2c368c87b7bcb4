import pytest

from tests.support.browser import Explorer, chromium, running


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def address():
    with running() as started:
        yield started


@pytest.fixture
def explorer(browser, address):
    tab = Explorer(browser, address)
    yield tab
    tab.page.close()
    assert tab.faults == []
