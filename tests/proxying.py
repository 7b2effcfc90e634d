"""nginx on loopback, with the block that docs/serving.md gives."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from driving import eventually

MANUAL = Path(__file__).parent.parent / "docs" / "serving.md"
NGINX = shutil.which("nginx", path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
# One process, which keeps all its files in its own folder.
AROUND = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate certificate.pem; ssl_certificate_key key.pem;
        {block}
    }}
}}
"""
CERTIFY = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 "
    "-subj /CN=127.0.0.1 -keyout key.pem -out certificate.pem"
)


def documented(language, containing):
    """The manual's block of code in this language that contains these words."""
    blocks = re.findall(rf"```{language}\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    (block,) = (block for block in blocks if containing in block)
    return block


@contextmanager
def nginx(url, block):
    """Yields the HTTPS address of a proxy for the server at `url`. Its certificate is its own."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(CERTIFY.split(), cwd=folder, check=True, capture_output=True)
        block = block.replace("http://127.0.0.1:8866", url)
        Path(folder, "nginx.conf").write_text(AROUND.format(port=port, block=block), "utf-8")
        with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
            try:
                assert eventually(lambda: process.poll() is not None or listening())
                assert process.poll() is None, "nginx did not start"
                yield f"https://127.0.0.1:{port}"
            finally:
                process.terminate()
