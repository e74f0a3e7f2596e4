"""Resizing, warping and template matching, by Pillow, SciPy, OpenCV and scikit-image."""

import cv2
import numpy as np
from oracle import Archive, Array, color_patch, gray_patch
from PIL import Image

FILTERS = {name: Image.Resampling[name.upper()] for name in ("nearest", "bilinear", "bicubic", "lanczos")}
BORDERS = {
    "replicate": cv2.BORDER_REPLICATE,
    "symmetric": cv2.BORDER_REFLECT,
    "mirror": cv2.BORDER_REFLECT_101,
    "wrap": cv2.BORDER_WRAP,
    "zero": cv2.BORDER_CONSTANT,
}

archive = Archive(__file__)
u8 = gray_patch()
f32 = (u8 / 255).astype(np.float32)
rgb = color_patch()


def by_pillow(image: Array, size: tuple[int, int], name: str) -> Array:
    """Resize each channel in floats, so that nothing is rounded between the two passes."""
    planes = np.moveaxis(np.atleast_3d(image).astype(np.float32), 2, 0)
    resized = [np.asarray(Image.fromarray(plane).resize(size, FILTERS[name])) for plane in planes]
    return np.dstack(resized).reshape(size[::-1] + image.shape[2:])


def resizing() -> None:
    for name in FILTERS:
        for width, height in ((12, 7), (35, 10), (6, 31), (1, 1)):
            pipeline = f"resize {width}x{height} interpolation={name}"
            archive.case(pipeline, f32, by_pillow(f32.astype(float), (width, height), name))
        archive.case(f"resize scale=2 interpolation={name}", rgb, by_pillow(rgb.astype(float), (34, 26), name))
    deep = u8.astype(np.uint16) * 257
    archive.case("resize width=20", deep, by_pillow(deep.astype(float), (20, 16), "bicubic"))
    values = f32.astype(float)
    archive.case("resize 11x9 interpolation=area", f32, cv2.resize(values, (11, 9), interpolation=cv2.INTER_AREA))
    archive.case("resize 11x9 interpolation=bilinear antialias=false", f32, cv2.resize(values, (11, 9)))


def canvases() -> None:
    small = rgb[:4, :5]
    for border, mode in BORDERS.items():
        padded = cv2.copyMakeBorder(small, 2, 9, 11, 0, mode)
        archive.case(f"pad 11,2,0,9 border={border}", small, padded, tolerance=0)
    filled = cv2.copyMakeBorder(small, 1, 2, 2, 2, cv2.BORDER_CONSTANT, value=(7, 8, 255))
    archive.case("pad size=9x7 anchor=center fill=7,8,300", small, filled, tolerance=0)
    archive.case("crop 5x4 at=12,2", rgb, rgb[2:6, 12:], tolerance=0)
    archive.case("crop at=12,9", rgb, rgb[9:, 12:], tolerance=0)
    archive.case("crop 4x3 anchor=center", rgb, rgb[5:8, 6:10], tolerance=0)
    turned = small.swapaxes(0, 1)
    flips = {"horizontal": small[:, ::-1], "vertical": small[::-1], "both": small[::-1, ::-1]}
    for direction, flipped in {**flips, "transpose": turned, "transverse": turned[::-1, ::-1]}.items():
        archive.case(f"flip {direction}", small, flipped, tolerance=0)


resizing()
canvases()
archive.save()
