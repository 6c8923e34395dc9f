"""Compares a saved figure with its small stored picture, pixel by pixel."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops
from PIL.PngImagePlugin import PngInfo

from paper_repro.pipeline.atomic import replacing

# Pictures are compared at half their size, and stored with colour levels that are this far apart.
# That makes the files a third as large, and one changed letter still shows.
_REDUCTION = 2
_LEVELS_APART = 8
# A pixel differs if a colour is off by more than this, out of 255. Storing moves it by up to 4 and
# another BLAS by 1, while the lightest shading is 20 from white.
_TOLERANCE = 8


def reduced(png: bytes) -> Image.Image:
    """Return a saved figure at the size at which it is compared."""
    return Image.open(io.BytesIO(png)).convert("RGB").reduce(_REDUCTION)


def _write(picture: Image.Image, path: Path, renderer: str = "") -> None:
    info = PngInfo()
    info.add_text("renderer", renderer)
    with replacing(path) as file:
        picture.save(file, "png", optimize=True, pnginfo=info)


def store(path: Path, picture: Image.Image, renderer: str) -> None:
    """Write the baseline of a picture, with the versions that drew it."""
    step = _LEVELS_APART
    _write(picture.point(lambda level: min(round(level / step) * step, 255)), path, renderer)


def renderer_of(path: Path) -> str:
    """Return the versions that drew a stored picture."""
    with Image.open(path) as stored:
        return str(stored.info["renderer"])


def pictures(figure: str, folder: Path) -> list[Path]:
    """Return the files that show how a figure has changed."""
    return [folder / f"{figure}.{kind}.png" for kind in ("old", "new", "difference")]


def difference(path: Path, new: Image.Image, folder: Path) -> int:
    """Count the pixels that have changed. If any have, write both pictures and the difference."""
    with Image.open(path) as stored:
        old = stored.convert("RGB")
    size = max(old.width, new.width), max(old.height, new.height)
    both = Image.new("RGB", size), Image.new("RGB", size)
    for canvas, picture in zip(both, (old, new), strict=True):
        canvas.paste(picture)
    differs = np.asarray(ImageChops.difference(*both)).max(axis=2) > _TOLERANCE
    if not differs.any():
        return 0
    marked = np.array(both[1].convert("L").point(lambda level: 192 + level // 4).convert("RGB"))
    marked[differs] = 255, 0, 0
    images = old, new, Image.fromarray(marked)
    for picture, file in zip(images, pictures(path.stem, folder), strict=True):
        _write(picture, file)
    return int(differs.sum())
