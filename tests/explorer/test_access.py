"""Who may use a server."""

import os
import socket
import stat
import sys
from urllib.parse import urlencode

import numpy as np
import pytest
from tornado.httpclient import HTTPClientError

from engine.parallel.block_cache import BlockCache
from explorer.server import accounts, handlers
from explorer.server.access import NotebookGate, OwnerGate, PasscodeGate
from explorer.server.accounts import Account, account_of
from explorer.server.addresses import announcement
from explorer.server.passcodes import MOST_WRONG_PER_MINUTE, Passcode
from explorer.state.uploads import Upload
from explorer.transfers import Download, UploadSlot
from tests.support.relay import NOBODY, relay_to
from tests.support.site import Client, run

as_root = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0, reason="Only root can act as another account."
)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="It reads Linux's table of sockets.")


async def admitted_routes(client, owner):
    """Try every route that gives or takes data, with tokens that are good. Name those that work."""
    _, address, token = await owner.load()
    slot, download = UploadSlot(), Download()
    download.path.write_text("patients")
    replies = {
        "page": await client.get(),
        "tab": await client.get(address),
        "connection": await client.get("/connection", method="POST", body=""),
        "presence": await client.get("/presence"),
        "upload": await client.get(f"/{slot.address}", method="PUT", body="planted"),
        "download": await client.get(f"/{download.address}"),
    }
    assert {reply.code for reply in replies.values()} <= {200, 403}
    worked = {name for name, reply in replies.items() if reply.code == 200}
    assert bool(slot.content) == ("upload" in worked)
    assert (b"patients" in replies["download"].body) == ("download" in worked)
    try:
        (await client.connect(token)).close()
    except HTTPClientError as refusal:
        assert refusal.code == 403
        return worked
    return worked | {"socket"}


ALL = {"page", "tab", "connection", "presence", "upload", "download", "socket"}


def test_every_route_but_the_libraries_files_is_guarded():
    async def scenario(client):
        for rule in client.site.wildcard_router.rules:
            is_static = "/static/" in rule.matcher.regex.pattern or "favicon" in repr(
                rule.matcher.regex
            )
            assert is_static or issubclass(rule.target, handlers.GuardedHandler)

    run(scenario)


@as_root
def test_another_account_needs_the_secret_on_every_route():
    async def scenario(owner):
        site = owner.site
        with relay_to(site.port, NOBODY) as relay:
            for wrong in "", "/" + "x" * 32:
                assert await admitted_routes(Client(site, wrong, relay.port), owner) == set()
            page = (await Client(site, "", relay.port).get()).body.decode()
            assert "open the whole address that it printed" in page
            assert site.gate.path.strip("/") not in page
            told = Client(site, site.gate.path.rstrip("/"), relay.port)
            assert await admitted_routes(told, owner) == ALL

    run(scenario, OwnerGate())


def test_the_owner_needs_no_secret_except_under_a_foreign_name():
    async def scenario(owner):
        assert await admitted_routes(owner, owner) == ALL
        assert (await Client(owner.site, "/" + "x" * 32).get()).code == 200
        foreign = f"elsewhere.localhost:{owner.site.port}"
        assert (await owner.get(host=foreign)).code == 403
        assert (await owner.get(owner.site.gate.path, host=foreign)).code == 200

    run(scenario, OwnerGate())


def test_a_notebook_needs_its_secret_even_from_the_owner():
    async def scenario(plain):
        told = Client(plain.site, plain.site.gate.path.rstrip("/"))
        assert await admitted_routes(plain, told) == set()
        assert await admitted_routes(told, told) == ALL
        reply = await told.get("?tab=one")
        assert reply.headers["Location"] == f"{told.prefix[1:]}/?tab=one"

    run(scenario, NotebookGate())


@as_root
def test_the_address_given_to_the_browser_leads_to_the_secret_once_and_for_no_other_account():
    async def scenario(owner):
        gate = owner.site.gate
        opening = gate.opening_path()
        assert opening != gate.path
        with relay_to(owner.site.port, NOBODY) as relay:
            assert (await Client(owner.site, "", relay.port).get(opening)).code == 403
        assert (await owner.get(opening)).headers["Location"] == gate.path
        assert "Location" not in (await owner.get(opening)).headers

    run(scenario, OwnerGate())


@pytest.fixture(params=["127.0.0.1", "::ffff:127.0.0.1"])
def ends(request):
    """The two ends of a connection. Some programs reach IPv4 through a socket of IPv6."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        try:
            far = socket.create_connection((request.param, listener.getsockname()[1]))
        except OSError:
            pytest.skip("This system has no IPv6.")
        with far, listener.accept()[0] as near:
            yield far, near


@pytest.mark.parametrize("platform", [sys.platform, "darwin"])
def test_a_connection_is_the_owners_only_while_a_program_holds_it(ends, monkeypatch, platform):
    far, near = ends
    monkeypatch.setattr(accounts, "sys", type("sys", (), {**vars(sys), "platform": platform}))
    assert account_of(near) is Account.OWNER
    far.close()
    assert account_of(near) is Account.UNKNOWN


@on_linux
def test_a_connection_of_another_user_is_not_the_owners(ends, monkeypatch):
    user = os.geteuid()
    monkeypatch.setattr(os, "geteuid", lambda: user + 1)
    assert account_of(ends[1]) is not Account.OWNER


def test_a_passcode_guards_every_route_and_is_taken_as_it_is_heard():
    async def scenario(stranger):
        pupil = Client(stranger.site)

        async def typing(text):
            return await pupil.get("/?tab=t", method="POST", body=urlencode({"passcode": text}))

        wrong = await typing("maple otter 43")
        assert wrong.code == 403 and "admitted" not in str(wrong.headers)
        right = await typing(" Maple-OTTER42 ")
        assert (right.code, right.headers["Location"]) == (303, "./?tab=t")
        pupil.cookie += "; " + right.headers["Set-Cookie"].split(";")[0]
        assert await admitted_routes(pupil, pupil) == ALL
        assert await admitted_routes(stranger, pupil) == set()
        assert b'name="passcode"' in (await stranger.get()).body

    run(scenario, PasscodeGate(Passcode("maple otter 42"), 1))


def test_guessing_makes_its_sender_wait_a_minute():
    now = [0.0]
    passcode = Passcode(clock=lambda: now[0])
    assert len(passcode.text.split()) == 4 and passcode.text != Passcode().text
    assert passcode.text in announcement("127.0.0.1", 1, "marks.csv", "/", passcode.text)
    for _ in range(MOST_WRONG_PER_MINUTE):
        assert not passcode.accepts("guess", "one")
    assert not passcode.accepts(passcode.text, "one") and passcode.accepts(passcode.text, "other")
    now[0] = 61
    assert passcode.accepts(passcode.text, "one")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes.")
def test_caches_uploads_and_downloads_are_closed_to_other_accounts(own_block_cache):
    (blocks := own_block_cache / "blocks").mkdir()
    blocks.chmod(0o755)  # as an earlier release left it
    BlockCache().write("key", np.ones(1))
    upload, download = Upload(1), Download()
    upload.add(0, "patients.csv", b"x")
    for path in blocks, blocks / "key.npy", upload.files[0].path.parent, download.path.parent:
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path
