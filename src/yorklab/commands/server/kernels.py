"""Starting and ending the visitors' kernels."""

import asyncio
import os
import subprocess
import sys
import time
from contextlib import closing
from typing import Any

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_async
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from yorklab.commands import tell
from yorklab.commands.server import forking

# Thirty kernels would queue for one history file.
_ARGUMENTS = ["--HistoryManager.enabled=False", "--log-level=ERROR"]
_LONGEST_SOCKET_PATH = 100  # bytes; macOS allows 103
_LONGEST_BEAT = 10  # seconds


class OwnPython(KernelSpecManager):
    """Kernels run this Python, even if the user has another one registered as "python3"."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class Kernels(AsyncMappingKernelManager):
    """Kernels that hold nothing to save, so that they are ended at once and never restarted."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # The default runs out near 150 visitors. On Windows the limit is 16,383.
        self.context.set(zmq.MAX_SOCKETS, min(16384, int(self.context.get(zmq.SOCKET_LIMIT))))
        self.fork = False
        self.blocked: dict[str, str] = {}  # why a kernel's page cannot connect to it, or ""
        self._ending: dict[str, asyncio.Future[None]] = {}
        self._left: dict[str, float] = {}

    async def prepare(self, fork: bool) -> None:
        """Warm the process that kernels are copied from, or else compile once for them all."""
        if fork:
            try:
                await forking.fork()
                self.fork = True
                return
            except OSError as error:
                self._do_without_forking(error)
        compiler = subprocess.Popen([sys.executable, "-m", "yorklab", "compile"])
        while compiler.poll() is None:  # Windows's selector loop cannot await a process
            await asyncio.sleep(0.1)

    def _do_without_forking(self, error: OSError) -> None:
        self.fork = False
        tell(f"{error}. From now on each dashboard will start afresh, which is slower.")

    async def start(self) -> str:
        environment = os.environ | {
            "IPYTHONDIR": self.connection_dir,  # no start-up scripts
            "VOILA_PREHEAT": "True",  # as in Voilà's own pool, so that a page can tell where it is
        }
        forked = self.fork
        try:
            return await self.start_kernel(env=environment, extra_arguments=_ARGUMENTS)
        except OSError as error:
            if forked and self.fork:
                self._do_without_forking(error)
            raise

    def pre_start_kernel(
        self, kernel_name: str | None, kwargs: Any
    ) -> tuple[KernelManager, str, str]:
        manager, name, kernel = super().pre_start_kernel(kernel_name, kwargs)
        # A TCP port is chosen first and bound later, and another kernel may take it in between.
        path = os.path.join(self.connection_dir, kernel[:13])
        if os.name == "posix" and len(os.fsencode(path)) < _LONGEST_SOCKET_PATH:
            manager.transport, manager.ip = "ipc", path
        if self.fork:
            manager.provisioner = forking.ForkProvisioner(
                kernel_id=kernel, kernel_spec=manager.kernel_spec, parent=manager
            )
        return manager, name, kernel

    def kernel_model(self, kernel_id: str) -> dict[str, Any]:
        """What a waiting page is told when it asks after its kernel."""
        return super().kernel_model(kernel_id) | {"blocked": self.blocked.get(kernel_id, "")}

    def running(self, kernel: str) -> bool:
        return kernel in self and kernel not in self._ending

    async def alive(self, kernel: str) -> bool:
        return self.running(kernel) and await ensure_async(self.get_kernel(kernel).is_alive())

    async def answers(self, kernel: str) -> bool:
        """Whether its heart beats. One that has just died counts as `alive` until it is reaped."""
        if not self.running(kernel):
            return False
        beats: list[object] = []
        deadline = time.monotonic() + _LONGEST_BEAT
        heart: Any = self.get_kernel(kernel).connect_hb()  # a stream, though declared a socket
        with closing(heart):
            heart.on_recv(beats.append)
            heart.send(b"?")
            while not beats and time.monotonic() < deadline and await self.alive(kernel):
                await asyncio.sleep(0.005)
        return bool(beats)

    def end(self, kernel: str) -> None:
        if self.running(kernel):
            ending = asyncio.ensure_future(super().shutdown_kernel(kernel, now=True))
            ending.add_done_callback(lambda _: self._ending.pop(kernel))
            self._ending[kernel] = ending
            self._left.pop(kernel, None)
            self.blocked.pop(kernel, None)

    async def shutdown_kernel(self, kernel_id: str, **_: bool) -> None:  # type: ignore[override]
        """What a page that is left asks for, perhaps twice."""
        self.end(kernel_id)

    async def end_all(self) -> None:
        for kernel in self.list_kernel_ids():
            self.end(kernel)
        await asyncio.gather(*self._ending.values())

    def _handle_kernel_died(self, kernel_id: str) -> None:
        tell(
            "a kernel died, so its visitor has to reload the page. If this happens often, "
            "the machine is short of memory: lower --max-visitors."
        )
        self.end(kernel_id)

    def expect(self, kernel: str, seconds: float) -> None:
        """Count a kernel as attended for so long, while its page loads."""
        self._left[kernel] = time.monotonic() + seconds

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        if self.running(kernel_id):
            self.expect(kernel_id, 0)

    def abandoned(self, kernel: str) -> float:
        """For how many seconds a kernel that was handed out has had no page."""
        if kernel not in self._left or self._kernel_connections.get(kernel):
            return 0
        return time.monotonic() - self._left[kernel]
