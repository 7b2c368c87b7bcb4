"""Finds out whose program is at the other end of a connection within this computer."""

import os
import socket
import sys
from contextlib import suppress
from enum import Enum, auto
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path

import psutil

_End = tuple[IPv4Address | IPv6Address, int]


class Account(Enum):
    OWNER = auto()
    #: The system says that it is another user, who is not the administrator.
    OTHER = auto()
    #: Anything else, such as a relay into a container or into a virtual machine.
    UNKNOWN = auto()


def account_of(connection: socket.socket) -> Account:
    """Tell whose socket is the far end of a TCP connection that we accepted."""
    try:
        far, near = _end(*connection.getpeername()[:2]), _end(*connection.getsockname()[:2])
    except OSError:
        return Account.UNKNOWN
    return (_by_socket_table if sys.platform == "linux" else _by_own_processes)(far, near)


def _end(host: str | bytes, port: int) -> _End:
    address = ip_address(host)
    return getattr(address, "ipv4_mapped", None) or address, port


def _by_socket_table(far: _End, near: _End) -> Account:
    ports = f":{far[1]:04X}"
    for table in "/proc/net/tcp", "/proc/net/tcp6":
        with suppress(OSError):
            for line in Path(table).read_text().splitlines():
                if ports not in line:
                    continue
                _, local, remote, *_, user, _, inode = line.split()[:10]
                # A socket that its program has closed has no inode, and may be listed as root's.
                if (_listed_end(local), _listed_end(remote)) == (far, near) and inode != "0":
                    if int(user) == os.geteuid():
                        return Account.OWNER
                    return Account.OTHER if int(user) else Account.UNKNOWN
    return Account.UNKNOWN


def _listed_end(text: str) -> _End:
    """Read an address as Linux lists it: hexadecimal words of 4 bytes, in the machine's order."""
    host, port = text.split(":")
    words = (int(host[at : at + 8], 16) for at in range(0, len(host), 8))
    return _end(b"".join(word.to_bytes(4, sys.byteorder) for word in words), int(port, 16))


def _by_own_processes(far: _End, near: _End) -> Account:
    """Ask each of the owner's processes, since macOS shows the whole table only to root."""
    owner = psutil.Process().username()
    for process in psutil.process_iter(["username"]):
        if process.info["username"] == owner:
            with suppress(psutil.Error, OSError, ValueError):
                for one in process.net_connections("tcp"):
                    if one.raddr and (_end(*one.laddr), _end(*one.raddr)) == (far, near):
                        return Account.OWNER
    return Account.UNKNOWN
