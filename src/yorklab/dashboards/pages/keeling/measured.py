"""How the Keeling dashboard shows a table: one plot, and the signature of each night or group."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab.dashboards.frame import Plot, Points, View, markup
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.frame.table.rows import MAX_GROUPS, in_group
from yorklab.dashboards.pages.keeling import wording
from yorklab.dashboards.pages.keeling.state import CONTROLS, State
from yorklab.dashboards.pages.keeling.wording import ALL, name_of
from yorklab.lines.methods import LABELS
from yorklab.lines.types import Method
from yorklab.mixing import MixingFit, nights
from yorklab.plots.fits import colours
from yorklab.plots.groups import places

WHOLE = {"all": (0, 0, 500, 340, 80, 46, 24, 26), "residuals": (500, 0, 410, 340)}
NIGHTLY = {"all": (0, 0, 430, 420, 80, 46, 24, 26), "nights": (430, 0, 480, 230, 74, 56, 16, 26)}
BELOW = 430, 230, 480, 190  # the residuals, or the methods' gaps


@dataclass(frozen=True, eq=False)
class Measured:
    state: State
    whole: Part[MixingFit]
    part: Part[MixingFit]  # the one on view
    keys: dict[str, pd.Series]  # each used row's group and night: `by` and `night` in the code
    nightly: dict[Method, pd.DataFrame]  # each method's `keeling_groups`, with York's among them
    notes: list[str]
    chosen: dict[str, object] = field(default_factory=dict)  # the keys of `part`, unless it is all

    @property
    def fits(self) -> dict[Method, MixingFit]:
        """Of all the points, by method."""
        return self.whole.good

    @cached_property
    def names(self) -> list[str]:
        """Of the nights or groups."""
        return [name_of(key) for key in self._groups.index] if self.nightly else []

    @property
    def name(self) -> str:
        """Of the points on view."""
        return name_of(tuple(self.chosen.values())) if self.chosen else ALL

    @property
    def words(self) -> str:
        """The night or group on view, within a sentence."""
        called = {"by": self.state.group, "night": "the night of"}
        return " on ".join(f"{called[k]} {name_of(value)}" for k, value in self.chosen.items())

    def of(self, row: int) -> "Measured":
        """With this one of the nights or groups on view; ValueError if it has no fit."""
        s, whole, key = self.state, self.whole, self._groups.index.tolist()[row]
        chosen = dict(zip(self.keys, key if isinstance(key, tuple) else [key], strict=True))
        used = whole.used[np.all([self.keys[k].isin([v]) for k, v in chosen.items()], axis=0)]
        rest = whole.others
        if s.time:
            rest = rest[nights(rest[s.time], **s.window) == chosen["night"]]
        if s.group:
            rest = rest[in_group(rest[s.group], chosen["by"])]
        elsewhere = {f"other {s.kind}": whole.fitted}
        part = replace(whole, used=used, others=rest, variable="part", elsewhere=elsewhere)
        return replace(self, part=part, chosen=chosen)

    def conditions(self) -> dict[str, float]:
        """ε, η, Δc and n of the points on view, as the simulation names them."""
        fit, table = self.part.first, self.part.used.loc[self.part.fitted]
        eps, eta = (table[v].median() if isinstance(v, str) else v for v in self.part.columns[2:])
        return {"eps": eps, "eta": eta, "dc": fit.dc, "n_points": fit.line.n}

    def table(self) -> pd.DataFrame:
        s = self.state
        keys = ["group"] * bool(s.group) + ["night"] * bool(s.time)
        rows = [
            dict.fromkeys([*keys, "night"], "all")
            | {"method": method, **fit.to_dict(), "note": " ".join(fit.notes)}
            for method, fit in self.fits.items()
        ]
        for method, table in self.nightly.items():
            for key, row in table.to_dict("index").items():
                names = map(name_of, key if isinstance(key, tuple) else [key])
                named = dict(zip(keys, names, strict=True))
                rows.append({"night": "all", **named, "method": method, **row})
        assumed = {"assumed": ", ".join(s.assumed.values())} if s.assumed else {}
        return pd.DataFrame(rows).assign(**assumed)

    def code(self) -> str:
        lines = [*self.whole.selection.code, *(f"print({self.whole.call(m)})" for m in self.fits)]
        if self.nightly:
            by = "by=by, " * bool(self.state.group)
            lines.append(f"grouping = dict({by}{keywords(**self.state.grouping)})")
            lines.append("tables = {")
            for m in self.nightly:
                how = keywords(**self.whole.how(m))
                lines.append(
                    f"    {m!r}: yl.keeling_groups(*columns, data=table, {how}, **grouping),"
                )
            lines.append("}\nfor method in tables:\n    print(method, tables[method].to_string())")
        if self.chosen:
            tests = " & ".join(
                f"{k}.isin([{value!r}])"
                if type(value) in (str, int, float, bool)
                else f"({k}.astype(str) == {name_of(value)!r})"
                for k, value in self.chosen.items()
            )
            lines.append(f"part = table[{tests}]")
            lines += [f"print({self.part.call(method)})" for method in self.part.good]
        return "\n".join(lines)

    def methods(self) -> str:
        done = wording.methods(self.state, self.whole, bool(self.nightly))
        shown = f" The source quoted is that of the {self.part.line.n:,} points of {self.words}."
        return done + shown * bool(self.chosen)

    def view(self) -> View:
        s, part = self.state, self.part
        about = s.time, s.group, s.c_column, s.delta_column
        read = part.read_out(part.shown.index, about)
        points = {"all": Points(*self._xy(part.shown), read, "mask")}
        figures = {"all": self._overview()}
        if self.nightly:
            points["nights"], figures["nights"] = self._nights_panel()
        if len(self.nightly) > 1 and not self.chosen:
            of = {"tables": self.nightly}
            figures["gaps"] = Plot.of("Methods less York", plots.differences, of)
        else:
            points["residuals"], figures["residuals"] = part.residuals(part.line.names[0], about)

        def draw(axes: dict[str, Axes], legend: bool) -> None:
            main = figures["all"].draw(axes["all"], legend=legend)
            title(phrases.long_ticks(main), self.name[:40])
            if ax := axes.get("residuals"):
                words = "Residuals, by assumed errors" if s.assumed else phrases.RESIDUALS
                title(phrases.long_ticks(figures["residuals"].draw(ax)), words)
            else:
                figures["gaps"].draw(axes["gaps"], legend=False).set_ylabel("less York (‰)")
                title(axes["gaps"], f"Other methods, {s.kind} by {s.kind}; grey is ±0.1 ‰")
            if ax := axes.get("nights"):
                figures["nights"].draw(ax, legend=False).set_ylabel("source (‰)")
                title(ax, f"Each {s.kind} by {LABELS[self.whole.method]}, ± 1σ and 95%")
                chosen = np.array(self.names) == self.name
                x, y = places(self._groups)[chosen], self._groups["source"][chosen]
                ax.plot(x, y, "ko", markersize=11, fillstyle="none")

        panels = NIGHTLY | {list(figures)[-1]: BELOW} if self.nightly else WHOLE
        sentence = wording.sentence(s, part.first, self.words)
        return View(sentence, panels, figures, points, draw, self._html())

    @property
    def _groups(self) -> pd.DataFrame:
        """The nights or groups by the first method."""
        return self.nightly[self.whole.method]

    @property
    def _colour_by(self) -> pd.Series | None:
        return None if self.chosen else self.keys.get("by")

    def _xy(self, table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        c, delta = table[self.state.c_column], table[self.state.delta_column]
        return (1 / c.where(c > 0), delta) if self.state.form == "keeling" else (c, delta * c)

    def _html(self) -> str:
        s, part, by = self.state, self.part, self._colour_by
        key = {} if by is None else {k: v[0] for k, v in colours(by, True).items()}
        html = markup.key(key, s.group) if 0 < len(key) <= 9 else ""
        rows = part.selection
        account = "In all: " * bool(self.chosen) + rows.account(self.whole.line.n)
        facts = [account] * bool(rows.left_out)
        facts += part.spine_facts(judged=not s.assumed)
        if self.nightly and s.thresholds:
            poor = self._groups["poor"][self._groups["n"] > 0]
            count = f"{poor.sum():,} of the {len(poor):,} {s.kind}s"
            count += ", counted group by group," * bool(s.time and s.group)
            facts.append(f"Poor, and grey: {count} with a fit.")
        facts += ["MSWD is measured against the assumed errors."] * bool(s.assumed)
        html += wording.methods_table(part, self.name) + markup.notes(facts)
        html += markup.notes(part.warnings(CONTROLS) + self.notes, "warning")
        return html + (wording.groups_table(s, self.nightly) if self.nightly else "")

    def _overview(self) -> Plot:
        s, part = self.state, self.part
        code, options = [], dict[str, tuple[Any, str]]()
        if self._colour_by is not None:
            options = {"by": (self._colour_by, "by"), "groups": ({}, "{}")}
        if masked := part.others.index.tolist():
            rows = f"shown.loc[{masked}]" if self.chosen else "shown.drop(table.index)"
            code += [f"rest = {rows}", f"c, delta = rest[{s.c_column!r}], rest[{s.delta_column!r}]"]
            xy = "(1 / c.where(c > 0), delta)" if s.form == "keeling" else "(c, delta * c)"
            options["others"] = self._xy(part.others), xy
        label = self.words.removeprefix("the ") or ALL
        figure = part.overview(label, part.line.names, code, **options)
        return replace(figure, pages=() if self.chosen else _Pages(self))

    def _nights_panel(self) -> tuple[Points, Plot]:
        method, table = self.whole.method, self._groups
        named = {"source": "Source (‰)", "source_se": "± 1σ", "dc": "Δc (ppm)", "n": "Points"}
        read = {self.state.kind.title(): self.names} | {v: table[k] for k, v in named.items()}
        of = {f"tables[{method!r}]": table}
        figure = Plot.of(f"Each {self.state.kind}", plots.signatures, of, method=method)
        return Points(places(table), table["source"], read, "choose"), figure


@dataclass(frozen=True)
class _Pages:
    """A plot of each night or group, which is fitted only when a PDF is made."""

    result: Measured

    def __iter__(self) -> Iterator[Plot]:
        count = len(self.result.names)
        for row in range(count) if count <= MAX_GROUPS else ():
            with suppress(ValueError):
                yield self.result.of(row)._overview()
