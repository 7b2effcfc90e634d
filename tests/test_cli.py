"""What `yorklab` refuses before it starts a server."""

import socket

import pytest

from yorklab.commands import serve
from yorklab.commands.main import main


def test_a_port_in_use_is_named_and_nothing_claims_to_serve(capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert main(["--no-browser", f"--port={port}"]) == 1
    assert (
        capsys.readouterr().err == f"yorklab: port {port} is in use; choose another with --port\n"
    )


@pytest.mark.parametrize("option", ["--max-visitors=0", "--token=", "--ready=-1", "--port=70000"])
def test_a_bad_option_is_named(option, capsys):
    assert main(["--no-browser", option]) == 1
    assert option.partition("=")[0] in capsys.readouterr().err


@pytest.mark.parametrize("prefix", ["https://example.org/a/", "/a b/", "/../", '/"><b>/', "/ä/"])
def test_a_base_url_must_be_a_plain_path(prefix, capsys):
    assert main(["--no-browser", f"--base-url={prefix}"]) == 1
    assert "such as /yorklab/" in capsys.readouterr().err


@pytest.mark.parametrize("typed", ["a/b", "/a/b", "a/b/", "//a//b/"])
def test_a_base_url_gets_its_slashes(typed):
    assert serve._prefix(typed) == "/a/b/" and serve._prefix("") == "/"
