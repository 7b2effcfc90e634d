"""Kernels as copies of a warm process, which spares each the imports and most of the memory."""

import asyncio
import multiprocessing
import os
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning import LocalProvisioner

from yorklab.commands.server.forked import run_kernel


async def fork(*arguments: list[str] | dict[str, str]) -> BaseProcess:
    """A kernel, or with no arguments a copy that does nothing. The first waits for the warming."""
    if sys.platform == "win32":
        raise OSError("Windows cannot copy a process")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([f"{__package__}.warm"])
    process = context.Process(target=run_kernel if arguments else None, args=arguments, daemon=True)
    started: Future[BaseProcess] = Future()
    started.set_running_or_notify_cancel()

    def start() -> None:
        try:
            process.start()
            started.set_result(process)
        except (OSError, EOFError) as error:
            started.set_exception(OSError(f"a kernel could not be copied: {error}"))

    threading.Thread(target=start, daemon=True).start()  # an executor would hold up Ctrl-C
    return await asyncio.wrap_future(started)


class _Handle:
    """As much of `subprocess.Popen` as a provisioner uses."""

    stdin = stdout = stderr = None

    def __init__(self, process: BaseProcess) -> None:
        self._process = process

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self.poll()

    def send_signal(self, number: int) -> None:
        if self._process.pid and self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self._process.pid, number)


class ForkProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        process = await fork(cmd[cmd.index("-f") :], dict(kwargs["env"]))
        self.process, self.pid = _Handle(process), process.pid  # type: ignore[assignment]
        return self.connection_info
