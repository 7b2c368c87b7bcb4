"""Chooses where the server listens, and words that for the terminal. It contacts no other host."""

import errno
import socket
from ipaddress import IPv4Address, IPv6Address, ip_address

import psutil

from engine.errors import InputError, quoted
from explorer.server.limits import MOST_OBJECTS, UPLOAD_BYTES

LOOPBACK = "127.0.0.1"
_USUAL_PORT = 5006
#: These interfaces lead to containers, virtual machines or tunnels, not to the local network.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vboxnet", "utun", "tun")


def listen(host: str | None, port: int | None) -> socket.socket:
    address = _parsed(LOOPBACK if host in (None, "localhost") else str(host))
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"Port {port} cannot be used: ports go from 0 to 65535.")
    for candidate in (_USUAL_PORT, 0) if port is None else (port,):
        try:
            listener = socket.create_server(
                (str(address), candidate),
                family=socket.AF_INET if address.version == 4 else socket.AF_INET6,
                dualstack_ipv6=str(address) == "::" and socket.has_dualstack_ipv6(),
            )
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise _bad_host(f"{address} is not an address of this computer") from None
            reason = "it is in use" if error.errno == errno.EADDRINUSE else "it is reserved"
        else:
            listener.setblocking(False)
            return listener
    raise InputError(f"Port {port} cannot be used: {reason}.")


def _parsed(host: str) -> IPv4Address | IPv6Address:
    try:
        address = ip_address(host.removeprefix("[").removesuffix("]"))
    except ValueError:
        raise _bad_host(f"{quoted(host)} is not an IP address") from None
    if address.is_multicast or str(address) == "255.255.255.255":
        raise _bad_host(f"{address} is not an address of this computer")
    return address


def _bad_host(fault: str) -> InputError:
    choices = ", ".join([*_network_addresses(), LOOPBACK])
    return InputError(f"--host: {fault}. Give 0.0.0.0 for every network, or one of: {choices}.")


def _network_addresses() -> list[str]:
    """Return this computer's IPv4 addresses, the likeliest to be reached first."""
    states = psutil.net_if_stats()
    found = [
        (name.startswith(_VIRTUAL), ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET and (name not in states or states[name].isup)
    ]
    found.sort(key=lambda one: (one[0], one[1].is_link_local))
    return [str(address) for _, address in found if not address.is_loopback]


def page_addresses(host: str, port: int, path: str = "/") -> list[str]:
    """Return the addresses at which a browser can open the page."""
    hosts = (_network_addresses() or [LOOPBACK]) if ip_address(host).is_unspecified else [host]
    return [f"http://{f'[{one}]' if ':' in one else one}:{port}{path}" for one in hosts]


def announcement(
    host: str, port: int, shared_data: str | None, path: str = "/", passcode: str | None = None
) -> str:
    """Return the start-up message. `shared_data` names what visitors will see, if it is shared."""
    first, *others = page_addresses(host, port, path)
    lines = [f"livetree is at {first} (Ctrl+C stops it)"]
    if shared_data is None:
        return lines[0]
    if ip_address(host).is_loopback:
        lines.append("Only this computer can reach that address. For others, use --host 0.0.0.0.")
    else:
        also = f" On this computer's other networks: {' '.join(others)}" if others else ""
        lines.append(f"Hand out that address.{also}")
    if passcode is None:
        lines.append(
            "Anyone who can reach it can open it: there is no password (see --passcode), "
            "and no encryption."
        )
    else:
        lines += [
            f"The passcode is: {passcode}",
            "It keeps others out, but there is no encryption.",
        ]
    lines.append(
        f"Visitors can see and download {quoted(shared_data)} and the samples, but no other file."
    )
    lines.append(
        f"Each has their own trees and uploads, of up to {UPLOAD_BYTES >> 20} MB "
        f"and {MOST_OBJECTS:,} objects."
    )
    return "\n".join(lines)
