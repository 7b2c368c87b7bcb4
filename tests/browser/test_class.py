"""`--host`, as a class meets it."""

import gzip

import numpy as np
import pytest
from playwright.sync_api import expect

from sample_data import FILES
from tests.support.browser import Explorer, running


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("shared-cache")


@pytest.fixture(scope="module")
def address(cache):
    environment = {"LIVETREE_CACHE": str(cache)}
    with running(FILES / "live8.csv", "--host", "127.0.0.1", env=environment) as started:
        yield started


def test_visitors_by_any_name_have_their_own_data_and_leave_none_cached(
    browser, address, explorer, cache
):
    other = Explorer(browser, address.replace("127.0.0.1", "teacher.localhost"))
    other.upload(*sorted((FILES / "copies").iterdir())[:7])
    other.wait_for_trees(7)
    expect(other.counts("left")).to_contain_text("12 nodes")
    before = other.counts("left").text_content()
    other.choose("Distance", "Compression")
    expect(other.counts("left")).not_to_have_text(before)
    explorer.page.reload()
    expect(explorer.counts("left")).to_contain_text("14 nodes")
    other.page.close()
    assert not any(path.is_file() for path in cache.rglob("*"))
    assert other.faults == []


def test_small_files_that_would_take_much_memory_are_refused(explorer, saved, tmp_path):
    explorer.upload(saved(gzip.compress(bytes(101 * 2**20), 1), "big.csv.gz"))
    expect(explorer.page.get_by_text("up to 100 MB")).to_be_visible()
    np.save(tmp_path / "many.npy", np.ones((2001, 2)))
    explorer.upload(tmp_path / "many.npy")
    expect(explorer.page.get_by_text("the limit is 2,000")).to_be_visible()
    expect(explorer.counts("left")).to_contain_text("14 nodes")


def test_another_address_of_this_computer_with_a_passcode(browser):
    with running("--host", "127.0.0.2", "--passcode", "maple otter") as address:
        assert address.startswith("http://127.0.0.2:")
        visitor = Explorer(browser, address, wait=False)
        visitor.page.get_by_label("passcode").fill("marble otter")
        visitor.page.keyboard.press("Enter")
        expect(visitor.page.get_by_role("alert")).to_have_text("That is not the passcode.")
        visitor.page.get_by_label("passcode").fill("Maple Otter")
        visitor.page.keyboard.press("Enter")
        expect(visitor.counts("left")).to_contain_text("84 nodes")
        visitor.page.close()
