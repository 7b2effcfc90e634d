"""Remake the home page's pictures and the README's screenshot: python docs/pictures.py"""

import io
import sys
from pathlib import Path

from PIL import Image

import yorklab as yl

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
import driving  # noqa: E402


def save(image: bytes, path: Path, width: int) -> None:
    picture = Image.open(io.BytesIO(image)).convert("RGB")
    picture.thumbnail((width, width), Image.Resampling.LANCZOS)
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main() -> None:
    for name in yl.dashboards.catalogue.DASHBOARDS:
        board = getattr(yl.dashboards, name)()
        save(board.picture("png"), ROOT / f"src/yorklab/dashboards/static/{name}.png", 600)
    with driving.serving(*driving.YORKLAB, "--ready=0") as server, driving.chromium() as browser:
        page = driving.visit(driving.new_page(browser), server.url, "keeling")
        driving.finished(page)
        save(page.screenshot(), ROOT / "docs/keeling.png", 1280)


if __name__ == "__main__":
    main()
