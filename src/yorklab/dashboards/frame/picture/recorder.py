"""A Matplotlib renderer that makes no pixels: it takes down what is drawn, for the browser.

A layer is a list of marks, as deflated JSON. `static/painter.js` paints them in order. A mark has
a pen (`fill`, `stroke`, `width`, `dash`, `cap`, `join` and `clip`, as far as they apply), and is

- a path: `verbs`, a letter of `VERBS` for each corner, and the corners as `steps`. With `apart`,
  each piece is painted by itself, so that faint shapes darken where they overlap
- markers: a path, and `at`, the steps from one copy of it to the next
- `text`, with its `origin`, `angle`, `font`, `size` and the `length` that Matplotlib allowed it
- an `image`, which is a PNG in base 64, and its `box`

Lengths are in pixels, counted from the top left corner. Steps are whole numbers of eighths of a
pixel, x and y in turn, each from the place before: they are small, so they compress well.
"""

import io
import json
import zlib
from base64 import b64encode
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, weight_dict
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, Transform
from PIL import Image

from yorklab._base import Array

DPI = 100
FINE = 8  # steps to a pixel
FAR = 1e8  # pixels, beyond which a corner is pulled in
CROWD = 5000  # markers, above which an image of them is smaller, and quicker to paint
VERBS = bytes.maketrans(
    bytes([Path.MOVETO, Path.LINETO, Path.CURVE3, Path.CURVE4, Path.CLOSEPOLY]), b"MLQCZ"
)

_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False)

Mark = dict[str, Any]
Colour = Any  # red, green, blue and perhaps alpha, from 0 to 1


@lru_cache(maxsize=256)
def _css(*rgba: float) -> str:
    return "#" + bytes(round(255 * part) for part in rgba).hex()


def _steps(places: Array, height: float) -> list[int]:
    """From Matplotlib's places, which count up from the bottom of `height`.

    They are rounded down. The browser rounds a level line once more, to the nearest pixel, and
    rounding to the nearest twice could put the line a pixel away from where Matplotlib has it.
    """
    whole = np.floor(places.clip(-FAR, FAR) * (FINE, -FINE) + 1e-6).astype(np.int64)
    whole[1:] -= whole[:-1].copy()
    whole[:1, 1] += round(FINE * height)
    return whole.ravel().tolist()


def layer(parts: Iterable[str]) -> bytes:
    """From the `Recorder.marks` of its artists."""
    return zlib.compress(f"[{','.join(filter(None, parts))}]".encode(), 4)


class Recorder(RendererBase):
    """Artists draw on it."""

    def __init__(self, width: int, height: int) -> None:
        super().__init__()
        self.width, self.height = width, height
        self.density = 1.0  # of the images that stand for crowds of markers
        self._marks: list[Mark] = []
        self._sizes = lru_cache(maxsize=1024)(super().get_text_width_height_descent)

    def marks(self, artist: Artist) -> str:
        """What this artist draws, as the items of a JSON list."""
        self._marks = []
        artist.draw(self)
        return _JSON.encode(self._marks)[1:-1]

    # What Matplotlib asks

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def points_to_pixels(self, points: Any) -> Any:
        return points * DPI / 72

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        return self._sizes(s, prop.copy(), ismath)

    # What Matplotlib draws

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Colour = None
    ) -> None:
        self._add_path(self._pen(gc, rgbFace), path, transform)

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Colour = None,
    ) -> None:
        pen, places = self._pen(gc, rgbFace), trans.transform(path.vertices)
        places = places[((places >= 0) & (places <= (self.width, self.height))).all(axis=1)]
        inks = {pen[part][:7] for part in ("fill", "stroke") if part in pen}
        if len(inks) == 1 and len(places) > CROWD:
            image = self._crowd(gc, marker_path, marker_trans, places, rgbFace, *inks)
            self._marks.append(pen | image)
        elif inks and len(places):
            if len(inks) == 1:  # then their order cannot be seen, and this one has short steps
                places = places[places[:, 0].argsort()]
            shape = _outline(marker_path.cleaned(marker_trans, curves=True), 0)
            self._marks.append(pen | shape | {"at": _steps(places, self.height)})

    def draw_path_collection(  # type: ignore[override]
        self,
        gc: GraphicsContextBase,
        master_transform: Transform,
        paths: Sequence[Path],
        all_transforms: Array,
        offsets: Array,
        offset_trans: Transform,
        *styles: Any,
        **options: Any,
    ) -> None:
        """Shapes of one style, such as 300 ellipses, as one mark. Any others go one by one."""
        faces, edges, widths, dashes = styles[:4]
        alike = max(map(len, styles[:4])) <= 1 and len(offsets) <= 1 and not len(all_transforms)
        whole = Path.make_compound_path(*paths) if alike and len(paths) else None
        if whole is None or np.count_nonzero(whole.codes == Path.MOVETO) > len(paths):
            arguments = gc, master_transform, paths, all_transforms, offsets, offset_trans
            return super().draw_path_collection(*arguments, *styles, **options)  # type: ignore[arg-type]
        own = self.new_gc()
        own.copy_properties(gc)
        own.set_linewidth(widths[0] if len(edges) else 0)
        if len(edges):
            own.set_foreground(tuple(edges[0]), isRGBA=True)
            own.set_dashes(*dashes[0])
        if len(offsets) and (shift := offset_trans.transform(offsets)[0]).any():
            master_transform = master_transform + Affine2D().translate(*shift)
        pen = self._pen(own, faces[0] if len(faces) else None)
        self._add_path(pen | {"apart": True}, whole, master_transform)

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath:  # a formula goes as its outlines
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        weight = prop.get_weight()
        text = {
            "text": s,
            "origin": [round(x, 1), round(y, 1)],
            "angle": angle,
            "font": f"{prop.get_style()} {weight_dict.get(str(weight), weight)}",
            "size": round(self.points_to_pixels(prop.get_size_in_points()), 2),
            "length": round(self._sizes(s, prop.copy(), False)[0], 1),
        }
        self._marks.append({"fill": _css(*gc.get_rgb())} | self._clip(gc) | text)

    # The parts of a mark

    def _clip(self, gc: GraphicsContextBase) -> Mark:
        if (box := gc.get_clip_rectangle()) is None:
            return {}
        (left, bottom), (right, top) = box.get_points().round().tolist()
        return {"clip": [left, self.height - top, right, self.height - bottom]}

    def _pen(self, gc: GraphicsContextBase, face: Colour) -> Mark:
        pen = self._clip(gc)
        if face is not None:
            alpha = gc.get_alpha() if gc.get_forced_alpha() or len(face) == 3 else face[3]
            if alpha:
                pen["fill"] = _css(*face[:3], alpha)
        if gc.get_linewidth() > 0 and (edge := gc.get_rgb())[3]:
            pen["stroke"] = _css(*edge)
            pen["width"] = round(self.points_to_pixels(gc.get_linewidth()), 2)
            pen["cap"] = gc.get_capstyle().replace("projecting", "square")
            pen["join"] = gc.get_joinstyle()
            offset, dashes = gc.get_dashes()
            if dashes is not None:
                pen["dash"] = (
                    self.points_to_pixels(np.append(offset or 0, dashes)).round(2).tolist()
                )
        return pen

    def _add_path(self, pen: Mark, path: Path, transform: Transform) -> None:
        if "fill" in pen:
            path = path.cleaned(transform, remove_nans=True, curves=True)
        elif "stroke" in pen:  # only a line can be cut short, or lose corners, and look the same
            edges: Any = 0, 0, self.width, self.height
            path = path.cleaned(transform, True, edges, simplify=path.should_simplify, curves=True)
        else:
            return
        self._marks.append(pen | _outline(path, self.height))

    def _crowd(
        self,
        gc: GraphicsContextBase,
        marker: Path,
        size: Transform,
        places: Array,
        face: Colour,
        ink: str,
    ) -> Mark:
        """Markers of one colour as an image of sixteen shades."""
        scale, room = self.density, Bbox([places.min(axis=0), places.max(axis=0)]).padded(10)
        width, height = (int(scale * side) for side in room.size)
        sheet, own = RendererAgg(width, height, DPI * scale), self.new_gc()
        own.copy_properties(gc)
        own.set_clip_rectangle(None)
        onto = Affine2D().translate(*-room.p0).scale(scale)
        sheet.draw_markers(own, marker, size + Affine2D().scale(scale), Path(places), onto, face)
        image = Image.fromarray(np.asarray(sheet.buffer_rgba())[..., 3] >> 4)
        image.putpalette(bytes.fromhex(ink[1:]) * 16)
        file = io.BytesIO()
        image.save(file, "png", transparency=bytes(range(0, 256, 17)), compress_level=2)
        box = [room.x0, self.height - room.y0 - height / scale, width / scale, height / scale]
        return {"image": b64encode(file.getvalue()).decode(), "box": box}


def _outline(cleaned: Path, height: float) -> Mark:
    """A cleaned path ends with a STOP, and the corner that goes with a CLOSEPOLY means nothing."""
    codes, corners = np.asarray(cleaned.codes)[:-1], np.asarray(cleaned.vertices)[:-1]
    verbs = codes.tobytes().translate(VERBS).decode()
    return {"verbs": verbs, "steps": _steps(corners[codes != Path.CLOSEPOLY], height)}
