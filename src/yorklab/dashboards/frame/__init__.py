"""What all dashboards share, so that another is a page of code.

A page declares a state, computes results from it, and says how a result looks:

- `controls`: the fields of a state, each with its default, its valid values and its widget. A
  state derives from `Settings`, which describe the figure for a paper
- `Dashboard` (`board`): turns each state into a result on the page. `form` binds its controls,
  `typed` reads what is typed into them, `history` undoes it, and `worker` computes off the
  kernel's event loop
- `View` (`view`): a result's sentence (`sentences`), tables (`markup`) and panels, with the
  `Points` that can be named or picked, each `Plot` that can be exported and each `Handle` to drag
- `remarks`: a `Question` above the result, or a `Remark` below it, each with its answers
- `picture/`: the panels on the page, and what the pointer does to them
- `table/`: the user's table, and the dashboards that work on one
- `export/`: what leaves the page: the figure for a paper, the report, the link and the lifeline
- `browser` and `static/`: what ipywidgets cannot do
"""

from typing import TYPE_CHECKING

from yorklab import _lazy

if TYPE_CHECKING:  # lazily, since the home page needs no Matplotlib
    from yorklab.dashboards.frame.board import Dashboard as Dashboard
    from yorklab.dashboards.frame.export.paper_figure import Settings as Settings
    from yorklab.dashboards.frame.remarks import Question as Question
    from yorklab.dashboards.frame.remarks import Remark as Remark
    from yorklab.dashboards.frame.view import Handle as Handle
    from yorklab.dashboards.frame.view import Plot as Plot
    from yorklab.dashboards.frame.view import Points as Points
    from yorklab.dashboards.frame.view import View as View
else:
    __getattr__, __dir__, __all__ = _lazy.exports(__name__)
