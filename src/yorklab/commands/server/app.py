"""Voilà, set up for a class: read-only pages, kernels ready in advance, idle ones ended."""

import os
import sys
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila

from yorklab._base import bundled, thread_count


class _OwnPython(KernelSpecManager):
    """Kernels run this Python, even if the user has another one registered as "python3"."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class _Server(Voila):
    def init_handlers(self) -> list[Any]:
        home = {"url": f"{self.base_url}voila/render/home.ipynb", "permanent": False}
        return [(self.server_url, RedirectHandler, home), *super().init_handlers()]


def serve(port: int, host: str, browser: bool, threads: int | None, ready: int, idle: int) -> None:
    """Serve until interrupted, with `ready` kernels per page, each ended after `idle` seconds."""
    # Kernels inherit these. Half the cores leaves room for others beside one visitor's study.
    os.environ["YORKLAB_THREADS"] = str(threads or max(1, thread_count() // 2))
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    config = Config()
    config.Voila.update(
        port=port, ip=host, open_browser=browser, root_dir=str(bundled("widgets")), port_retries=0
    )
    # Voilà's page asks the internet for an icon font, and would wait for it. We use no icons.
    policy = "frame-ancestors 'self'; style-src 'self' 'unsafe-inline' blob:"
    config.Voila.tornado_settings = {"headers": {"Content-Security-Policy": policy}}
    config.VoilaConfiguration.update(
        file_allowlist=[],
        preheat_kernel=ready > 0,
        default_pool_size=ready,
        kernel_spec_manager_class=_OwnPython,
    )
    config.VoilaKernelManager.update(fill_delay=1)
    config.MappingKernelManager.update(
        cull_idle_timeout=idle, cull_interval=min(60, idle), cull_connected=False
    )
    server = _Server.instance(config=config)
    server.initialize([])
    print(f"yorklab: serving on http://{host}:{port}/ until you press Ctrl-C", file=sys.stderr)
    server.start()
