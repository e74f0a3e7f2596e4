"""Resizing, warping and template matching, by Pillow, SciPy, OpenCV and scikit-image."""

import cv2
import numpy as np
from oracle import SCIPY_MODES, Archive, Array, color_patch, each, gray_patch
from PIL import Image
from scipy import ndimage
from skimage import feature, transform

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


def warps() -> None:
    values = f32.astype(float)
    for border, mode in {**SCIPY_MODES, "wrap": "grid-wrap", "zero": "grid-constant"}.items():
        archive.case(f"rotate 33 border={border}", f32, ndimage.rotate(values, 33, reshape=False, order=1, mode=mode))
    for order, name in enumerate(("nearest", "bilinear")):
        turned = ndimage.rotate(rgb.astype(float), -100, reshape=False, order=order, mode="grid-constant", cval=200)
        archive.case(f"rotate -100 interpolation={name} fill=200", rgb, turned)
    archive.case("rotate 90 expand=true", rgb, np.rot90(rgb), tolerance=0)
    archive.case("rotate 20 center=3,8", f32, transform.rotate(values, 20, center=(3, 8), order=1, clip=False))
    archive.case("translate 2.25,-3.5", f32, ndimage.shift(values, (-3.5, 2.25), order=1, mode="grid-constant"))
    archive.case("translate 4,-3 border=wrap", rgb, np.roll(rgb, (-3, 4), (0, 1)), tolerance=0)
    perspective = np.array([[0.9, 0.2, -3], [-0.1, 1.1, 2], [0.004, -0.006, 1]])
    name = archive.store(perspective)
    for inverse, backward in (("true", perspective), ("false", np.linalg.inv(perspective))):
        warped = transform.warp(values, backward, output_shape=(20, 33), order=3, clip=False)
        archive.case(f"affine {name} inverse={inverse} size=33x20 interpolation=bicubic", f32, warped)


def templates() -> None:
    for image in each(u8, f32, rgb, u8.astype(np.uint16) + 60000):
        for template in (image[3:10, 4:15], image[2:6, 1:3][::-1]):
            name, values = archive.store(template), image.astype(float) - image.min()
            scores = feature.match_template(values, template.astype(float))
            archive.case(f"match-template {name}", image, scores.reshape(scores.shape[:2]), np.float32, 5e-5)
    template = u8[3:9, 4:15]
    for border, mode in (("zero", "constant"), ("mirror", "reflect")):
        scores = feature.match_template(u8.astype(float), template.astype(float), pad_input=True, mode=mode)
        archive.case(f"match-template {archive.store(template)} size=same border={border}", u8, scores, np.float32)


resizing()
canvases()
warps()
templates()
archive.save()
