"""The pages that need no kernel."""

from html import escape
from pathlib import Path

from yorklab._base import count
from yorklab.dashboards import catalogue

RETRY = 10  # seconds after which the "full" page asks again
_WAITING = Path(__file__).with_name("waiting.js").read_text("utf-8")
_STYLE = """<style>
.yl-notice { font: 17px/1.5 system-ui, sans-serif; max-width: 34em; margin: 18vh auto 0;
  padding: 0 1em; color: var(--jp-content-font-color1, #222); }
.yl-notice h1 { font-size: 24px; }
.yl-notice a { color: #0063a0; text-decoration: underline; }
.yl-notice input, .yl-notice button { font: inherit; padding: 4px 10px; }
.yl-notice progress { width: 100%; }
#loading { display: none !important; }
</style>"""


def _document(title: str, body: str, head: str = _STYLE) -> str:
    """With no closing tags, which HTML does not need, so that Voilà's page can follow."""
    return (
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>yorklab: {title}</title>{head}{body}"
    )


def _notice(title: str, body: str, head: str = "") -> str:
    return _document(title, f'<main class="yl-notice"><h1>{title}</h1>{body}</main>', _STYLE + head)


ERROR = _notice(  # a Jinja template
    "There is nothing to show here",
    '<p><a href="{{ base_url }}">The home page</a> lists the dashboards.</p>',
)


def home(course: str = "", manual: str = "") -> str:
    content = catalogue.home_html(course, manual)
    return _document("home", f'<body class="yl-voila"><main class="yorklab">{content}</main>', "")


def waiting(name: str) -> str:
    """The start of a dashboard's page, sent before anything else is done."""
    title = catalogue.DASHBOARDS[name][1]
    return _document(
        title,
        f'<div class="yl-notice" id="yl-waiting" role="status"><h1>{title}</h1>'
        "<p>Starting your dashboard, please wait. When a whole class arrives together this can "
        "take a little while; reloading would put you at the back of the queue.</p>"
        f'<progress aria-label="Starting"></progress></div><script>{_WAITING}</script>',
    )


def full(seats: int) -> str:
    return _notice(
        "Sorry, this server is full",
        f"<p>It has room for {count(seats, 'open dashboard')}. Leave this page open: it "
        f"asks again every {RETRY} seconds, and lets you in when a place is free.</p>"
        "<p>If you have a dashboard open in another tab, closing that frees a place.</p>",
        f'<meta http-equiv="refresh" content="{RETRY}">',
    )


def blocked(fault: str) -> str:
    return _notice("Sorry, you cannot be let in", f"<p>{escape(fault)}</p>")


def login(hidden: dict[str, str], wrong: bool) -> str:
    onward = "".join(
        f'<input type="hidden" name="{k}" value="{escape(v)}">' for k, v in hidden.items()
    )
    remark = '<p role="alert">That was not the token. Please try again.</p>' if wrong else ""
    return _notice(
        "This class needs a token",
        "<p>The token is the class's password. Ask whoever runs the server, or look at the "
        f"address that they gave out: it is the part after <code>token=</code>.</p>{remark}"
        f'<form method="post" action="login">{onward}'
        '<label>Token <input name="password" autocapitalize="none" autofocus required></label> '
        "<button>Enter</button></form>",
    )
