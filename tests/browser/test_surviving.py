"""A page through a broken connection, a kill and a closed terminal."""

import signal
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.browser import Explorer, started, with_limits
from tests.support.data import as_csv, generated
from tests.support.relay import relay_to
from tests.support.waiting import wait_until


def picture(explorer):
    """What is painted, and where."""
    painted = """[tree.objects.labels, [...tree.selected].sort(),
        [...tree.shown.px, ...tree.shown.py].map(Math.round)]"""
    sides = "left", "right"
    return [(explorer.counts(side).text_content(), explorer.ask(side, painted)) for side in sides]


def work(explorer, saved):
    explorer.upload(saved(as_csv(generated("points", 17)), "isolates.csv"))
    explorer.wait_for_trees(17)
    explorer.type_value("right", "0.5")
    expect(explorer.counts("right")).not_to_contain_text("32 nodes")
    explorer.page.locator(".legend button").first.click()
    explorer.until("left", "tree.selected.size")
    explorer.until("right", "tree.selected.size")
    return picture(explorer)


def comes_back(explorer, before, bring_back):
    expect(explorer.page.get_by_role("alertdialog")).to_contain_text("The connection is lost")
    with explorer.page.expect_navigation(wait_until="load"):
        result = bring_back()
    explorer.wait_for_trees(17)
    wait_until(lambda: picture(explorer) == before)
    expect(explorer.page.get_by_role("alertdialog")).to_have_count(0)
    return result


def test_a_connection_cut_for_longer_than_the_token_lives(browser, saved):
    """A token lasts as long as its session, which here ends soon after the cut."""
    with (
        started(command=with_limits(linger_seconds=1)) as (_, address),
        relay_to(port := urlsplit(address).port) as relay,
    ):
        explorer = Explorer(browser, address.replace(f":{port}/", f":{relay.port}/"))
        before, tab = work(explorer, saved), explorer.page.url.partition("?")[2]
        token = explorer.page.evaluate("""document.body.innerHTML.match(/"token":"(.+?)"/)[1]""")
        relay.turn("down")
        expect(explorer.page.get_by_role("alertdialog")).to_be_visible()
        explorer.page.wait_for_timeout(4000)
        comes_back(explorer, before, lambda: relay.turn("up"))
        is_taken = """token => new Promise(tell => {
            const socket = new WebSocket(new URL("ws", location.href), ["bokeh", token])
            socket.onmessage = () => tell(true)
            socket.onclose = () => tell(false)
        })"""
        assert not explorer.page.evaluate(is_taken, token)
        assert explorer.page.url.partition("?")[2] != tab
        explorer.type_value("right", "2")
        expect(explorer.counts("right")).to_contain_text("32 nodes")
        explorer.page.close()


def has_copy_of_a_selection(cache):
    states = [path.read_text() for path in cache.glob("recovery/*/*.state")]
    return any('"selection": [' in one and '"selection": []' not in one for one in states)


@pytest.mark.skipif(
    not hasattr(signal, "SIGHUP"), reason="It needs the signal of a closed terminal."
)
def test_a_killed_server_and_a_closed_terminal(browser, saved, tmp_path, own_block_cache):
    (temporary := tmp_path / "temporary").mkdir()
    options = {"env": {"TMPDIR": str(temporary)}}
    with started(**options) as (server, address):
        explorer = Explorer(browser, address)
        before = work(explorer, saved)
        wait_until(lambda: has_copy_of_a_selection(own_block_cache))
        server.kill()
    (left_by_the_kill,) = temporary.iterdir()

    # The open tab goes on by itself.
    second = started(**options, port=urlsplit(address).port)
    try:
        server, _ = comes_back(explorer, before, second.__enter__)
        assert not left_by_the_kill.exists()
        explorer.download("Save project")
        assert any(temporary.iterdir())
        server.send_signal(signal.SIGHUP)
        assert server.wait() == 0 and not any(temporary.iterdir())
    finally:
        second.__exit__(None, None, None)
        explorer.page.close()

    # Another browser is offered the work.
    with started(**options) as (_, address):
        explorer = Explorer(browser, address)
        offer = explorer.page.get_by_role("region", name="Recovered work")
        expect(offer).to_contain_text("isolates.csv? 17 objects")
        offer.get_by_role("button", name="Delete…").click()
        offer.get_by_role("button", name="Keep it").click()
        offer.get_by_role("button", name="Open").click()
        explorer.wait_for_trees(17)
        wait_until(lambda: picture(explorer) == before)
        expect(offer).to_have_count(0)
        explorer.page.close()
    assert explorer.faults == []


def test_without_recovery_nothing_is_left_and_the_page_says_so(browser, own_block_cache):
    with started("--no-recovery") as (_, address):
        explorer = Explorer(browser, address)
        explorer.choose("Data", "Rodent skulls (22)")
        explorer.wait_for_trees(22)
    assert not any(path.is_file() for path in own_block_cache.rglob("*"))
    with started("--no-recovery", port=urlsplit(address).port):
        dialog = explorer.page.get_by_role("alertdialog")
        expect(dialog).to_contain_text("no longer has this page")
        dialog.get_by_role("button").click()
        explorer.wait_for_trees(49)
        explorer.page.close()
