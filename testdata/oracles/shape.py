"""Labels, distances, reconstruction, thinning, edges and corners, by SciPy, scikit-image and OpenCV."""

import cv2
import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from oracle import Archive, color_patch, gray_patch, photo
from scipy import ndimage
from skimage import feature, measure, morphology, segmentation

archive = Archive(__file__)
random = np.random.default_rng(7)
u8 = gray_patch()
u16 = u8.astype(np.uint16) * 251 + random.integers(0, 251, u8.shape, dtype=np.uint16)
f32 = (u16 / 65535 - 0.4).astype(np.float32)
scene = photo("camera")[60:300:3, 150:420:3]
dark = scene < 110
noise = random.random((31, 67)) < 0.55
SIDES = {4: 1, 8: 2}


def exact(pipeline: str, image: ArrayLike, answer: ArrayLike, dtype: DTypeLike = None) -> None:
    """Expect an answer to the bit. Truth values become masks."""
    image, answer = (a * np.uint8(255) if a.dtype == bool else a for a in map(np.asarray, (image, answer)))
    archive.case(pipeline, image, answer, dtype, tolerance=0)


def objects() -> None:
    labels = (scene // 64).astype(np.uint32)[:40, :50]
    for connectivity, rank in SIDES.items():
        near = ndimage.generate_binary_structure(2, rank)
        for mask in (dark, noise):
            numbered = ndimage.label(mask, near)[0]
            areas = np.bincount(numbered.ravel())[numbered]
            exact(f"label {connectivity}", mask, numbered, np.uint32)
            exact(f"area-filter 3 max=40 connectivity={connectivity}", mask, mask & (areas >= 3) & (areas <= 40))
            exact(f"fill-holes connectivity={connectivity}", mask, ndimage.binary_fill_holes(mask, near))
        exact(f"label {connectivity}", labels, measure.label(labels, connectivity=rank))
    for mask in (dark, noise):
        exact("label m", mask, measure.label(mask), np.uint32)
        exact("clear-border", mask, segmentation.clear_border(mask))
    exact("clear-border margin=3", dark, segmentation.clear_border(dark, 3))
    exact("clear-border", labels, segmentation.clear_border(labels))
    parts = measure.label(labels)
    exact("area-filter min=9", labels, labels * (np.bincount(parts.ravel())[parts] >= 9))
    y, x = np.argwhere(~noise)[400]
    exact(f"fill-holes start={x},{y}", noise, noise | morphology.flood(noise.astype(np.uint8), (y, x), connectivity=1))


def distances() -> None:
    for mask in (dark[:50, :70], noise, random.random((20, 33)) < 0.99):
        exact("distance", mask, ndimage.distance_transform_edt(mask), np.float32)
        exact("distance cityblock", mask, ndimage.distance_transform_cdt(mask, "taxicab"), np.float32)
        exact("distance chessboard", mask, ndimage.distance_transform_cdt(mask, "chessboard"), np.float32)
    exact("distance outside=unset", dark, ndimage.distance_transform_edt(np.pad(dark, 1))[1:-1, 1:-1], np.float32)


def reconstruction() -> None:
    disk, square, cross = morphology.disk(2), np.ones((3, 3)), morphology.diamond(1)
    for image in (u8, u16, f32):
        marker = random.permuted(image)
        name = archive.store(marker)
        below, above = np.minimum(marker, image), np.maximum(marker, image)
        exact(f"reconstruct {name}", image, morphology.reconstruction(below, image))
        sunk = morphology.reconstruction(above, image, "erosion", cross)
        exact(f"reconstruct {name} method=erosion connectivity=4", image, sunk)
        for _ in range(2):
            below = np.minimum(ndimage.grey_dilation(below, footprint=square), image)
            above = np.maximum(ndimage.grey_erosion(above, footprint=cross), image)
        exact(f"geodesic {name} iterations=2", image, below)
        exact(f"geodesic {name} iterations=2 method=erosion element=cross:3", image, above)
    for image in (u8, f32):
        opened = morphology.reconstruction(cv2.erode(image, disk), image).astype(image.dtype)
        exact("open-reconstruct disk:2", image, opened)
        exact("tophat-reconstruct disk:2", image, image - opened)
        exact("close-reconstruct disk:2", image, morphology.reconstruction(cv2.dilate(image, disk), image, "erosion"))
        edge = image.copy()
        edge[1:-1, 1:-1] = image.max()
        exact("fill-holes mode=gray", image, morphology.reconstruction(edge, image, "erosion", cross))
        edge[1:-1, 1:-1] = image.min()
        exact("clear-border mode=gray", image, image - morphology.reconstruction(edge, image).astype(image.dtype))
    smooth = u8
    for step in (1, 2):
        for how in (cv2.MORPH_OPEN, cv2.MORPH_CLOSE):
            smooth = cv2.morphologyEx(smooth, how, disk, iterations=step)
        exact(f"morph-smooth steps={step}", u8, smooth)


def edges() -> None:
    for image in (scene, color_patch()):
        for low, high in ((50, 150), (120, 400)):
            exact(f"canny sigma=0 low={low} high={high}", image, cv2.Canny(image, low, high, L2gradient=True))
    window = "sigma=1.5 radius=6 border=zero"
    archive.case(f"harris {window}", u8, feature.corner_harris(u8, sigma=1.5), np.float32)
    archive.case(f"harris {window} k=0.1", u16, feature.corner_harris(u16, k=0.1, sigma=1.5), np.float32)
    archive.case(f"harris {window} method=noble", u8, feature.corner_harris(u8, "eps", eps=0, sigma=1.5), np.float32)
    archive.case(f"harris {window} method=shi-tomasi", f32, feature.corner_shi_tomasi(f32, 1.5), np.float32)


objects()
distances()
reconstruction()
edges()
archive.save()
