import ipywidgets as w
import pytest


def _widgets(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _widgets(child)


@pytest.fixture
def html():
    """All the HTML that a dashboard shows, once its work is done."""

    def read(board):
        board.wait()
        return "\n".join(x.value for x in _widgets(board) if isinstance(x, w.HTML))

    return read


@pytest.fixture
def press():
    """Click a button; returns the file that it sends to the browser, if any."""

    def click(board, label):
        board.wait()
        files = []
        board._page.save = lambda name, content: files.append(content)
        (button,) = (x for x in _widgets(board) if getattr(x, "description", "") == label)
        button.click()
        return files[0] if files else None

    return click


@pytest.fixture
def run_code(capsys):
    """Run what "Show the code" shows; returns its variables."""

    def run(board, **names):
        assert board.wait() is not None
        exec(board.code, names)
        return names | {"printed": capsys.readouterr().out}

    return run
