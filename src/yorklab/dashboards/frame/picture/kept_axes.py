"""Matplotlib's Axes, less the work that a kept figure would throw away."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.transforms import Transform


class _Background(Rectangle):
    """Every new artist asks for its transform, to be clipped by it."""

    def get_transform(self) -> Transform:
        return self.get_data_transform()  # the unit square needs none of its own


class KeptAxes(Axes):
    """Axes whose limits the canvas chooses, so they need only know the extent of their data."""

    def autoscale_view(self, *_: object, **__: object) -> None:
        pass

    # Matplotlib's own allow for any transform and for curves. Should it rename these, they merely
    # fall out of use.

    def _gen_axes_patch(self) -> Patch:
        return _Background((0, 0), 1, 1)

    def _update_line_limits(self, line: Line2D) -> None:
        if line.get_transform() is self.transData:
            self.update_datalim(line.get_xydata())
        else:
            super()._update_line_limits(line)  # type: ignore[misc]

    def _update_patch_limits(self, patch: Patch) -> None:
        if isinstance(patch, PathPatch) and patch.get_data_transform() is self.transData:
            self.update_datalim(patch.get_path().vertices)
        else:
            super()._update_patch_limits(patch)  # type: ignore[misc]
