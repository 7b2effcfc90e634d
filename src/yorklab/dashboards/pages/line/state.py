"""The workbench's settings."""

from dataclasses import dataclass

from yorklab._base import one_of
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.table.options import Fitting
from yorklab.dashboards.frame.table.roles import Role, Roles
from yorklab.dashboards.frame.table.rows import sigma_kind
from yorklab.lines.methods import METHODS
from yorklab.lines.types import Method

# By name: the label, the function of `yl.examples`, and the settings that its columns do not tell.
EXAMPLES: dict[str, tuple[str, str, c.Changes]] = {
    "primary": ("Simulated primary aerosol", "primary_aerosol", {}),
    "pearson": ("Pearson's points, York's weights", "pearson_york", {}),
    "instruments": ("Two simulated instruments", "two_instruments", {"one_to_one": True}),
    "aerosol": ("Simulated aerosol carbon", "aerosol", {}),
}
ROLES = Roles(
    x=Role("x", "x"),
    y=Role("y", "y"),
    sx=Role("sx", "σx", of=("x",), kind="sx_kind"),
    sy=Role("sy", "σy", of=("y",), kind="sy_kind"),
    r=Role("r", "r", of=("x", "y")),
)
MODELS = {
    "column": "A column",
    "linear": "Absolute + relative",
    "quadrature": "The same, in quadrature",
    "detection": "Detection limit",
    "none": "Not known",
}
RELATIVE = "linear", "quadrature"  # the models with a share of the value
STARTING_PERCENT = 5.0


def _taken_from(axis: str, *models: str) -> c.When:
    return lambda state: getattr(state, f"s{axis}_from") in models


def _model(axis: str) -> str:
    return c.choice("column", f"Errors in {axis}", MODELS, of_data=True)


def _size(label: str, axis: str, *models: str) -> float:
    """A slider in the unit of the data; `Line._scale_sliders` gives it its range."""
    return c.slider(0.0, label, 0, 1e30, of_data=True, when=_taken_from(axis, *models))


def _relative(axis: str) -> float:
    return c.slider(STARTING_PERCENT, "Relative (%)", 0, 100, when=_taken_from(axis, *RELATIVE))


def _alpha(axis: str) -> float:
    return c.slider(1.0, "α", 0.05, 2, when=_taken_from(axis, "detection"))


def modelled(state: "State") -> bool:
    return bool({state.sx_from, state.sy_from} - {"column", "none"})


def _example(name: object) -> object:
    one_of("Example", name, ["", *EXAMPLES])
    return name


@dataclass(frozen=True)
class State(Fitting):
    EXCESS = {
        "stated": {"excess": "ignore"},
        "scale": {"excess": "scale"},
        "scatter": {"excess": "fit"},
    }

    # "" is the user's table. The default is what a link without this setting means.
    example: str = c.setting("aerosol", "Example", _example, lambda: c.Menu(description="Table"))
    x: str = c.column("EC", "x")
    y: str = c.column("OC", "y")
    sx_from: str = _model("x")
    sx: str = c.column("EC_err", "Column", when=_taken_from("x", "column"))
    sx_kind: str = sigma_kind(when=_taken_from("x", "column"))
    sx_absolute: float = _size("Absolute (unit of x)", "x", *RELATIVE)
    sx_relative: float = _relative("x")
    sx_lod: float = _size("LOD (unit of x)", "x", "detection")
    sx_alpha: float = _alpha("x")
    sy_from: str = _model("y")
    sy: str = c.column("OC_err", "Column", when=_taken_from("y", "column"))
    sy_kind: str = sigma_kind(when=_taken_from("y", "column"))
    sy_absolute: float = _size("Absolute (unit of y)", "y", *RELATIVE)
    sy_relative: float = _relative("y")
    sy_lod: float = _size("LOD (unit of y)", "y", "detection")
    sy_alpha: float = _alpha("y")
    r: str = c.column("", "Error correlation")
    model_sigma: str = c.choice(
        "1σ",
        "The sliders give",
        {"1σ": "1σ", "2σ": "2σ"},
        when=lambda s: bool({s.sx_from, s.sy_from} & set(RELATIVE)),
    )
    weights_at: str = c.choice(
        "measured",
        "Model taken at",
        {"measured": "Measured values", "fitted": "Fitted values"},
        when=modelled,
    )

    methods: tuple[Method, ...] = c.several(
        ("york", "ols"), "Methods", {k: m.label for k, m in METHODS.items()}
    )
    lam: float | None = c.box(None, "Deming's λ", 1e-30, 1e30, when=lambda s: "deming" in s.methods)
    excess: str = c.choice(
        "ignore",
        "Excess scatter",
        {"ignore": "Leave it out", "scale": "Scale by √MSWD", "fit": "Fit it, in y"},
        when=lambda s: not (s.robust or s.serial),
    )
    origin: bool = c.flag(False, "Through the origin")
    one_to_one: bool = c.flag(False, "Show and test the 1:1 line")
    check: bool = c.flag(False, "Monte Carlo check")  # set by a button

    percentile: float = c.slider(100.0, "OC/EC percentile", 0.5, 100, of_data=True)
    colour: str = c.column("", "Colour by", "any", when=lambda s: not s.group)

    @property
    def assumed(self) -> list[str]:
        """The axes whose relative error is still the slider's starting value."""
        return [
            axis
            for axis in "xy"
            if f"s{axis}_relative" in self.guessed and getattr(self, f"s{axis}_from") in RELATIVE
        ]

    def control(self, option: str, value: object) -> tuple[str, c.Changes] | None:
        if option == "weights_at":
            settings = {"weights_at": "fitted"} if modelled(self) else {}
            return "“Model taken at: Fitted values”", settings
        if option == "lam":
            return "“Deming's λ”", {}
        return super().control(option, value)
