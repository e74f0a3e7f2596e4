"""Labels, distances, reconstruction, thinning, edges and corners, by SciPy, scikit-image and OpenCV."""

import cv2
import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from oracle import SCIPY_MODES, Archive, color_patch, gray_patch, photo
from scipy import ndimage, spatial
from skimage import feature, measure, morphology, segmentation

Mask = NDArray[np.bool_]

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
    square, cross = np.ones((3, 3)), morphology.diamond(1)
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


def filters_by_reconstruction() -> None:
    disk, cross = morphology.disk(2), morphology.diamond(1)
    images: list[NDArray[np.uint8] | NDArray[np.float32]] = [u8, f32]
    for image in images:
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


class ParityOrder(np.random.Generator):
    """Gives scikit-image's medial axis our tie rule in place of its random one."""

    def __init__(self, mask: Mask) -> None:
        super().__init__(np.random.PCG64())
        y, x = np.nonzero(mask)
        self.ties = y % 2 * 2 + x % 2

    def permutation(self, *_: object, **__: object) -> NDArray[np.intp]:  # type: ignore[override]
        return self.ties


def matches(mask: Mask, pattern: NDArray[np.int_]) -> Mask:
    """Find a 3x3 pattern of set (1), unset (0) and ignored (-1) pixels. The outside is unset."""
    found: Mask = ndimage.binary_hit_or_miss(np.pad(mask, 1), pattern == 1, pattern == 0)[1:-1, 1:-1]
    return found


def until_stable(mask: Mask, patterns: list[NDArray[np.int_]]) -> Mask:
    """Flip the pixels that match each pattern in turn."""
    while True:
        before = mask
        for pattern in patterns:
            mask = mask ^ matches(mask, pattern)
        if np.array_equal(mask, before):
            return mask


def thinning() -> None:
    straight, slanted = np.array([[0, 0, 0], [-1, 1, -1], [1, 1, 1]]), np.array([[-1, 0, 0], [1, 1, 0], [1, 1, -1]])
    elements = [np.rot90(pattern, -turns) for turns in range(4) for pattern in (straight, slanted)]
    for mask in (dark, noise):
        exact("thin", mask, morphology.thin(mask))
        exact("thin 1", mask, morphology.thin(mask, 1))
        exact("thin 3", mask, morphology.thin(mask, 3))
        exact("thin method=zhang-suen", mask, cv2.ximgproc.thinning(np.pad(mask, 1) * np.uint8(255))[1:-1, 1:-1])
        exact("thin method=hit-or-miss", mask, until_stable(mask, elements))
        exact("thicken method=hit-or-miss", mask, until_stable(mask, [np.where(e < 0, e, 1 - e) for e in elements]))
    axis, distance = morphology.medial_axis(dark, return_distance=True, random_state=ParityOrder(dark))
    # Where four arms meet, scikit-image leaves a hole of one pixel that the mask does not have.
    axis |= dark & matches(axis, np.array([[-1, 1, -1], [1, 0, 1], [-1, 1, -1]]))
    exact("medial-axis", dark, axis)
    exact("medial-axis output=distance", dark, axis * distance, np.float32)


def skeletons() -> None:
    odd = np.array([[1, 1, 0], [0, 1, 1], [0, 0, 0]])
    elements = {"square:3": np.ones((3, 3)), "diamond:2": morphology.diamond(2), "1,1,0;0,1,1;0,0,0": odd}
    for name, element in elements.items():
        eroded, depth, level = dark, np.zeros(dark.shape), 1
        while eroded.any():
            depth[eroded & ~ndimage.binary_opening(eroded, element)] = level
            eroded, level = ndimage.binary_erosion(eroded, element), level + 1
        exact(f"skeleton {name}", dark, depth > 0)
        exact(f"skeleton {name} output=depth", dark, depth, np.uint16)


def hull_of(mask: Mask) -> Mask:
    """Return the pixels in or on Qhull's hull. A slight thickness lets it take points that lie in a line."""
    points = np.concatenate([np.argwhere(mask) + 1e-6 * np.array(d) for d in ((0, 1), (0, -1), (1, 0), (-1, 0))])
    sides = spatial.ConvexHull(points).equations
    inside: Mask = (np.moveaxis(np.indices(mask.shape), 0, -1) @ sides[:, :2].T + sides[:, 2] <= 1e-9).all(axis=-1)
    return inside


def hulls() -> None:
    sparse = np.pad(random.random((25, 40)) < 0.33, 4)
    sheltered = np.array([[1, -1, -1], [1, 0, -1], [1, -1, -1]])
    for mask in (dark, sparse):
        exact("convex-hull", mask, hull_of(mask))
        labels = measure.label(mask)
        exact("convex-hull objects", mask, np.any([hull_of(labels == n + 1) for n in range(labels.max())], axis=0))
        box = np.zeros_like(mask)
        box[ndimage.find_objects(mask.astype(int))[0]] = True
        grown = np.any([until_stable(mask, [np.rot90(sheltered, turns)]) for turns in range(4)], axis=0)
        exact("convex-hull hit-or-miss", mask, grown & box)


def detectors() -> None:
    values = u8.astype(float)
    points = ndimage.correlate(values, np.array([[-1, -1, -1], [-1, 8, -1], [-1, -1, -1]]), mode="nearest")
    exact("detect-points output=response", u8, np.abs(points), np.float32)
    exact("detect-points", u8, np.abs(points) > 0.9 * np.abs(points).max())
    exact("detect-points 100 polarity=dark", u8, points < -100)
    flat, falling = np.array([[-1] * 3, [2] * 3, [-1] * 3]), 3 * np.eye(3) - 1
    kernels = {0: flat, 45: falling[::-1], 90: flat.T, -45: falling}
    lines = {angle: ndimage.correlate(values, kernel, mode="nearest") for angle, kernel in kernels.items()}
    for angle, response in lines.items():
        exact(f"detect-lines {angle} output=response", u8, np.maximum(response, 0), np.float32)
    exact("detect-lines level=90 polarity=both", u8, np.abs(list(lines.values())).max(axis=0) > 90)
    for border, mode in SCIPY_MODES.items():
        # SciPy's kernel does not quite sum to zero.
        excess = ndimage.gaussian_laplace(np.ones((1, 1)), 1.5)[0, 0]
        log = ndimage.gaussian_laplace(values, 1.5, mode=mode)
        log -= excess * ndimage.gaussian_filter(values, 1.5, mode=mode)
        archive.case(f"log-filter 1.5 border={border}", u8, log, np.float32)
    archive.case("log-filter 1.5 border=zero normalize=true", u8, log * 1.5**2, np.float32)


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
filters_by_reconstruction()
thinning()
skeletons()
hulls()
detectors()
edges()
archive.save()
