"""What befalls a server on a busy machine, each while a file of its name is in YORKLAB_MISHAPS."""

import os
import sys
from pathlib import Path

FOLDER = Path(os.environ["YORKLAB_MISHAPS"])
COMMAND = " ".join(sys.orig_argv)


def trouble_the_server():
    import asyncio
    import socket

    from jupyter_client.connect import LocalPortCache
    from nbclient import NotebookClient

    poll, find_port = NotebookClient._async_poll_output_msg, LocalPortCache.find_available_port
    taken = []

    async def poll_output(self, message, cell, index):
        while (FOLDER / "held-output").exists():
            await asyncio.sleep(0.1)
        await poll(self, message, cell, index)
        if (FOLDER / "late-output").exists():
            outputs, cell.outputs = cell.outputs, []
            await asyncio.sleep(5)
            cell.outputs = outputs
        if (FOLDER / "lost-output").exists() or (FOLDER / "lost-once").exists():
            (FOLDER / "lost-once").unlink(missing_ok=True)
            cell.outputs.clear()

    def find_and_lose_port(self, ip):
        port = find_port(self, ip)
        if (FOLDER / "ports-taken").exists():
            taken.append(socket.create_server((ip, port)))
        return port

    NotebookClient._async_poll_output_msg = poll_output
    LocalPortCache.find_available_port = find_and_lose_port


def imitate_windows():
    """Its build of ZeroMQ, and a registry that takes scripts for plain text."""
    import errno
    import mimetypes

    import zmq

    limit, real_get, real_set = 16383, zmq.Context.get, zmq.Context.set

    def get_option(self, option):
        return limit if option == zmq.SOCKET_LIMIT else real_get(self, option)

    def set_option(self, option, value):
        if option == zmq.MAX_SOCKETS and value > limit:
            raise zmq.ZMQError(errno.EINVAL)
        real_set(self, option, value)

    zmq.Context.get, zmq.Context.set = get_option, set_option
    mimetypes.add_type("text/plain", ".js")


if "--port" in COMMAND and (FOLDER / "windows").exists():
    imitate_windows()
if "forkserver" in COMMAND and (FOLDER / "no-warm-process").exists():
    os._exit(1)
if "--port" in COMMAND:
    trouble_the_server()
