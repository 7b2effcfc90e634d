"""The Δ47 dashboard's menu for each role of a column, and its questions about them."""

from collections.abc import Mapping
from functools import partial

import ipywidgets as w

from yorklab._base import several
from yorklab.clumped.reading import ONE_SESSION
from yorklab.dashboards.frame import Question
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.form import Form
from yorklab.dashboards.pages.clumped.rows import MENUS, Rows, needed
from yorklab.dashboards.pages.clumped.state import State


class RoleMenus(w.VBox):
    """Each shows the column in use. The state holds only the choices that the user has made."""

    def __init__(self, form: Form[State]) -> None:
        self._form = form
        self.menus = {role: w.Dropdown(description=label) for role, label in MENUS.items()}
        for role, menu in self.menus.items():
            form.listen(menu, partial(self.choosing, role), "columns")
        super().__init__(list(self.menus.values()))
        self.add_class("yl-roles")

    def choosing(self, role: str, heading: str) -> c.Changes:
        """A column has one role, so it leaves any other that the user had given it."""
        kept = {k: name for k, name in self._form.state.columns if not name or name != heading}
        return {"columns": kept | {role: heading}}

    def show(self, names: list[str], rows: Rows) -> None:
        for role, menu in self.menus.items():
            c.visible(menu, role in rows.roles.asked)
            if role not in rows.roles.asked:
                continue
            in_use = several(rows.roles.headings.get(role))
            options: dict[str, object] = {"(none)": ""}
            options |= {name: name for name in names}
            if len(in_use) > 1:  # of marks; choosing one of them sets the others aside
                options = {" and ".join(in_use): in_use} | options
            if menu.options != tuple(options.items()):
                menu.options = tuple(options.items())
            menu.value = in_use if len(in_use) > 1 else "".join(in_use)

    def questions(self, state: State, rows: Rows) -> list[Question]:
        roles, asked = rows.roles, []

        def ask(role: str, text: str, answers: Mapping[str, str]) -> None:
            buttons = {label: self.choosing(role, name) for label, name in answers.items()}
            asked.append(Question(text, buttons, [self.menus[role]]))

        for role in roles.asked:
            if role in roles.headings and role in roles.rivals:
                ask(role, roles.doubt(role), {"This is right": str(roles.headings[role])})
            elif role in needed(state) and role not in roles.headings:
                what = "the samples' names" if role == "Sample" else MENUS[role]
                likely = {f"Use {name}": name for name in roles.rivals.get(role, [])[:2]}
                ask(role, f"Which column holds {what}?", likely)
            elif role == "Session" and role not in {*roles.headings, *roles.given}:
                text = f"{ONE_SESSION} Does another column tell the sessions apart?"
                ask(role, text, {"No, it is one session": ""})
        return asked
