"""A slow network between a visitor and a server on this machine, for tests and benchmarks."""

import asyncio
import socket
import threading
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

PIECE = 2920  # bytes that cross at a time: two packets


class Direction:
    """One way across the link. All connections share it, and take turns."""

    def __init__(self, bits_per_second, delay):
        self.bytes = 0
        self._rate, self._delay, self._free_at = bits_per_second / 8, delay, 0

    async def carry(self, reader, writer, opened_at):
        loop = asyncio.get_running_loop()
        in_flight = asyncio.Queue()

        async def send():
            with suppress(OSError):
                while piece := await reader.read(PIECE):
                    start = max(self._free_at, loop.time(), opened_at)
                    self._free_at = start + len(piece) / self._rate
                    in_flight.put_nowait((self._free_at + self._delay, piece))
                    # Waking early keeps the link full, even if this machine is busy.
                    await asyncio.sleep(start - loop.time())
            in_flight.put_nowait(None)

        async def deliver():
            with suppress(OSError):
                while arrival := await in_flight.get():
                    due, piece = arrival
                    await asyncio.sleep(due - loop.time())
                    self.bytes += len(piece)
                    writer.write(piece)
                    await writer.drain()

        sending = asyncio.create_task(send())
        try:
            await deliver()
        finally:
            sending.cancel()
            writer.close()


class Link:
    """Visit `url` in place of the server's. `down.bytes` and `up.bytes` count what has crossed."""

    def __init__(self, port, bits_per_second, round_trip):
        self._port, self._round_trip = port, round_trip
        self.down = Direction(bits_per_second, round_trip / 2)
        self.up = Direction(bits_per_second, round_trip / 2)

    async def connect(self, from_visitor, to_visitor):
        opened_at = asyncio.get_running_loop().time() + self._round_trip  # TCP's handshake
        # Or a small message could wait 40 ms more, for the acknowledgement of the one before.
        to_visitor.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError, asyncio.CancelledError):
            from_server, to_server = await asyncio.open_connection("127.0.0.1", self._port)
            await asyncio.gather(
                self.up.carry(from_visitor, to_server, opened_at),
                self.down.carry(from_server, to_visitor, opened_at),
            )
        to_visitor.close()


@contextmanager
def slow_link(url, bits_per_second=2e6, round_trip=0.08):
    """A `Link` to the server at this address on loopback.

    It loses nothing, and has no slow start. With an infinite rate and no round trip it only counts.
    """
    address = urlsplit(url)
    link = Link(address.port, bits_per_second, round_trip)
    listener = socket.create_server(("127.0.0.1", 0))
    link.url = address._replace(netloc=f"127.0.0.1:{listener.getsockname()[1]}").geturl()
    finished = Future()

    async def serve():
        server = await asyncio.start_server(link.connect, sock=listener)
        await asyncio.wrap_future(finished)
        server.close()

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    try:
        yield link
    finally:
        finished.set_result(None)
        thread.join()
