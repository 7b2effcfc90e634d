"""How the Keeling dashboard shows a table: one plot, and the signature of each night or group."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab._base import Array
from yorklab.dashboards.frame import Plot, Points, Remark, View, markup
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.frame.table.rows import MAX_GROUPS
from yorklab.dashboards.pages.keeling import wording
from yorklab.dashboards.pages.keeling.pieces import Pieces
from yorklab.dashboards.pages.keeling.state import ERRORS, State
from yorklab.dashboards.pages.keeling.wording import ALL
from yorklab.lines.methods import LABELS
from yorklab.lines.stretches import Cut
from yorklab.lines.types import Method
from yorklab.mixing import Labels, MixingFit, coordinates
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
    pieces: Pieces | None  # the groups and stretches of time
    notes: list[Remark | str]
    chosen: int | None = None  # which of the pieces is on view; None for all points

    @property
    def fits(self) -> dict[Method, MixingFit]:
        """Of all the points, by method."""
        return self.whole.good

    @property
    def nightly(self) -> dict[Method, pd.DataFrame]:
        """Each method's `yl.keeling_groups`."""
        return self.pieces.tables if self.pieces else {}

    @property
    def labels(self) -> Labels:
        """The tracer's names and units."""
        return self.whole.first.labels

    @property
    def names(self) -> list[str]:
        """Of the nights or groups."""
        return self.pieces.names if self.pieces else []

    @property
    def name(self) -> str:
        """Of the points on view."""
        return ALL if self.chosen is None else self.names[self.chosen]

    @property
    def words(self) -> str:
        """The night or group on view, within a sentence; "" for all points."""
        return self.pieces.words(self.chosen) if self.pieces and self.chosen is not None else ""

    def of(self, row: int) -> "Measured":
        """With this one of the nights or groups on view; ValueError if it has no fit."""
        whole, pieces = self.whole, self.pieces
        assert pieces
        used = whole.used[pieces.holds(row, whole.used, used=True)]
        rest = whole.others[pieces.holds(row, whole.others, used=False)]
        elsewhere = {f"other {self.state.kind}": whole.fitted}
        part = replace(whole, used=used, others=rest, variable="part", elsewhere=elsewhere)
        return replace(self, part=part, chosen=row)

    def conditions(self) -> dict[str, float]:
        """The numbers for a simulation of the points on view, as its settings name them."""
        fit, table = self.part.first, self.part.used.loc[self.part.fitted]
        sigmas = (table[v].median() if isinstance(v, str) else v for v in self.part.sigmas)
        found = dict(zip(ERRORS, sigmas, strict=True)) | {"dc": fit.dc, "n_points": fit.line.n}
        truth = zip(
            ("source", "background_c", "background_delta"),
            (fit.source, *fit.least_mixed),
            strict=True,
        )
        return found | {name: float(f"{value:.6g}") for name, value in truth}

    def table(self) -> pd.DataFrame:
        """A row for each method's fit of all points, marked "all", and of each night or group."""
        table = self._table(self.pieces.texts if self.pieces else pd.DataFrame())
        keys = ["group"] if self.state.group else []
        for name in reversed([*keys, self.state.cutting or "night"]):
            table.insert(0, name, table.pop(name).fillna("all") if name in table else "all")
        return table

    def spreadsheet(self) -> pd.DataFrame:
        """What Table (CSV) saves: `table` with real dates, the tracer and the columns used."""
        keys, labels = self.pieces.keys if self.pieces else pd.DataFrame(), self.labels
        if "group" in keys:
            keys = keys.astype({"group": object})  # so that whole numbers stay whole
        table = self._table(keys)
        fit_of = np.where(table.index < len(self.fits), "all points", self.state.kind)
        table = table[[*keys, *table.columns.drop(keys.columns)]]
        table.insert(0, "fit_of", fit_of)
        table[["tracer", "c_unit", "delta_unit"]] = labels.tracer, *labels.units
        return table.assign(columns=wording.columns(self.state, labels))

    def code(self) -> str:
        whole, lines = self.whole, [*self.whole.selection.code, *self.whole.code()]
        if self.pieces:
            by = "by=by, " if self.state.group else ""
            lines += [f"grouping = dict({by}{keywords(**self.state.grouping)})", "tables = {"]
            for m in self.nightly:
                how = keywords(**whole.how(m))
                call = f"yl.keeling_groups(**columns, data=table, {how}, **grouping)"
                lines.append(f"    {m!r}: {call},")
            lines.append("}\nfor method in tables:\n    print(method, tables[method].to_string())")
            if self.chosen is not None:
                lines += [f"part = table[{self.pieces.code(self.chosen)}]", *self.part.code()]
        return "\n".join(lines)

    def methods(self) -> str:
        done = wording.methods(self.state, self.whole, bool(self.pieces))
        if not self.words:
            return done
        return (
            f"{done} The source quoted is that of the {self.part.line.n:,} points of {self.words}."
        )

    def view(self) -> View:
        s, part, labels = self.state, self.part, self.labels
        about = s.time, s.group, s.c_column, s.delta_column
        points = {"all": part.points(*self._xy(part.shown), about)}
        figures = {"all": self._overview()}
        several = self._several
        if several:
            points["nights"], figures["nights"] = self._nights_panel()
        if several and "york" in self.nightly and len(self.nightly) > 1 and not self.words:
            of = {"tables": self.nightly}
            figures["gaps"] = Plot.of("Methods less York", plots.differences, of)
        else:
            points["residuals"], figures["residuals"] = part.residuals(part.line.names[0], about)

        def draw(axes: dict[str, Axes], legend: bool) -> None:
            main = figures["all"].draw(axes["all"], legend=legend)
            title(phrases.long_ticks(main), self.name[:40])
            if ax := axes.get("residuals"):
                title(phrases.long_ticks(figures["residuals"].draw(ax)), part.residuals_title)
            else:
                ax = figures["gaps"].draw(axes["gaps"], legend=False)
                ax.set_ylabel(labels.of_delta("less York"), parse_math=False)
                grey = "; grey is ±0.1 ‰" if labels.delta_unit == "‰" else ""
                title(ax, f"Other methods, {s.kind} by {s.kind}{grey}")
            if ax := axes.get("nights"):
                figures["nights"].draw(ax, legend=False)
                ax.set_ylabel(labels.of_delta("source"), parse_math=False)
                each = Cut(**s.stretches).each if s.cutting else "each group"
                title(ax, f"{LABELS[self.whole.method]}, {each}")
                chosen, at = np.array(self.names) == self.name, points["nights"]
                x, y = np.asarray(at.x)[chosen], np.asarray(at.y)[chosen]
                ax.plot(x, y, "ko", markersize=11, fillstyle="none")

        panels = NIGHTLY | {list(figures)[-1]: BELOW} if several else WHOLE
        sentence = wording.sentence(s, part, self.words)
        remarks = [*part.remarks(), *self.notes]
        return View(sentence, panels, figures, points, draw, self._html(), remarks=remarks)

    def _table(self, keys: pd.DataFrame) -> pd.DataFrame:
        """The fits of all points, and then those of the pieces under these `keys`."""
        whole = [
            {"method": method, **fit.to_dict(), "note": " ".join(self.whole.notes(fit.line))}
            for method, fit in self.fits.items()
        ]
        pieces = [
            pd.concat([keys.assign(method=method), table.reset_index(drop=True)], axis=1)
            for method, table in self.nightly.items()
        ]
        table = pd.concat([pd.DataFrame(whole), *pieces], ignore_index=True)
        if self.state.assumed:
            table["assumed"] = wording.assumed(self.state, self.labels).replace(" and ", ", ")
        return table

    @property
    def _several(self) -> Pieces | None:
        """The pieces, unless a single one holds every point, and so has nothing to add."""
        if self.pieces and self.pieces.first["n"].tolist() != [self.whole.line.n]:
            return self.pieces
        return None

    @property
    def _colour_by(self) -> pd.Series | None:
        return self.pieces.by if self.pieces and self.chosen is None else None

    def _xy(self, rows: pd.DataFrame) -> tuple[Array, Array]:
        columns = self.part.columns
        background: Any = columns.get("background")
        if background:
            background = tuple(rows[v] if isinstance(v, str) else v for v in background)
        c, delta = rows[columns["c"]], rows[columns["delta"]]
        return coordinates(c, delta, self.part.first.form, background)

    def _xy_code(self) -> str:
        """`_xy` of the rows `rest`."""
        columns = self.part.columns

        def of(value: object) -> str:
            return f"rest[{value!r}]" if isinstance(value, str) else repr(value)

        arguments = [of(columns["c"]), of(columns["delta"]), repr(self.part.first.form)]
        if background := columns.get("background"):
            arguments.append(f"({', '.join(map(of, background))})")
        return f"coordinates({', '.join(arguments)})"

    def _html(self) -> str:
        s, part, by = self.state, self.part, self._colour_by
        key = {} if by is None else {k: v[0] for k, v in colours(by, True).items()}
        html = markup.key(key, s.group) if 0 < len(key) <= 9 else ""
        account = part.selection.account(self.whole.line.n)
        facts = [f"In all: {account}" if self.words else account]
        facts[0] += f" Columns: {wording.columns(s, self.labels)}."
        facts += part.spine_facts()
        if s.assumed:
            facts.append("MSWD is measured against the assumed errors.")
        if self._several and s.cutting:
            cut = Cut(**s.stretches)
            shared = " They share points, so they are not independent." if cut.overlaps else ""
            facts.append(f"Fitted one by one: {cut.words}.{shared}")
        if self._several:
            facts.append(f"A {s.kind}'s thick bar is ± 1σ, and its thin bar spans the 95% limits.")
        if self.pieces and s.thresholds:
            poor = self.pieces.first["poor"][self.pieces.first["n"] > 0]
            counted = ", counted group by group," if s.cutting and s.group else ""
            count = f"{poor.sum():,} of the {len(poor):,} {s.kind}s{counted}"
            facts.append(f"Poor, and grey: {count} with a fit.")
        html += wording.methods_table(part, self.name) + markup.notes(facts)
        return html + (wording.pieces_table(self._several, self.whole) if self._several else "")

    def _overview(self) -> Plot:
        part = self.part
        code, options = [], dict[str, tuple[Any, str]]()
        if self._colour_by is not None:
            options = {"by": (self._colour_by, "by"), "groups": ({}, "{}")}
        if masked := part.others.index.tolist():
            rows = f"shown.loc[{masked}]" if self.words else "shown.drop(table.index)"
            code += ["from yorklab.mixing import coordinates", f"rest = {rows}"]
            options["others"] = self._xy(part.others), self._xy_code()
        label = self.words.removeprefix("the ") or ALL
        figure = part.overview(label, part.line.names, code, **options)
        return replace(figure, pages=() if self.words else _Pages(self))

    def _nights_panel(self) -> tuple[Points, Plot]:
        method, labels = self.whole.method, self.labels
        table = self.nightly[method]
        named = {"source": labels.of_delta("Source"), "source_se": "± 1σ"}
        named |= {"dc": labels.of_c("Δc"), "n": "Points"}
        read = {self.state.kind.title(): self.names} | {v: table[k] for k, v in named.items()}
        of = {f"tables[{method!r}]": table}
        figure = Plot.of(f"Each {self.state.kind}", plots.signatures, of, method=method)
        return Points(places(table), table["source"], read, "choose"), figure


class _Pages:
    """A plot of each night or group that has a line, which is fitted only when a PDF is made."""

    def __init__(self, result: Measured) -> None:
        self._result = result
        counts = result.pieces.first["n"] if result.pieces else []
        self._rows = np.flatnonzero(counts).tolist() if len(counts) <= MAX_GROUPS else []

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Plot]:
        for row in self._rows:
            with suppress(ValueError):
                yield self._result.of(row)._overview()
