"""A relay between two ports of loopback, as another account or as a network that can fail."""

import asyncio
import os
import subprocess
import sys
from contextlib import contextmanager, suppress

NOBODY = 65534


class Relay:
    def __init__(self, process):
        self._process, self.port = process, int(process.stdout.readline())

    def turn(self, state):
        """'up' relays, 'down' closes every connection, and 'silent' swallows what they send."""
        print(state, file=self._process.stdin, flush=True)
        self._process.stdout.readline()


@contextmanager
def relay_to(port, user=None):
    command = [sys.executable, "-P", __file__, str(port), *([] if user is None else [str(user)])]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as one:
        try:
            yield Relay(one)
        finally:
            one.kill()


async def _serve(port, user=None):
    state, writers, deaf = "up", set(), set()

    async def pass_on(reader, writer):
        with suppress(OSError):
            while piece := await reader.read(2**16):
                if writer not in deaf:
                    writer.write(piece)
        if writer not in deaf:
            writer.close()

    async def connect(reader, writer):
        if state != "up":
            return writer.close()
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", int(port))
        writers.update((writer, far_writer))
        await asyncio.gather(pass_on(reader, far_writer), pass_on(far_reader, writer))

    server = await asyncio.start_server(connect, "127.0.0.1", 0)
    await asyncio.to_thread(int)  # so that all is imported while the files can still be read
    if user is not None:
        os.setuid(int(user))
    print(server.sockets[0].getsockname()[1], flush=True)
    while state := (await asyncio.to_thread(sys.stdin.readline)).strip():
        if state == "silent":
            deaf.update(writers)
        for writer in writers if state == "down" else ():
            writer.transport.abort()
        print(state, flush=True)


if __name__ == "__main__":
    asyncio.run(_serve(*sys.argv[1:]))
