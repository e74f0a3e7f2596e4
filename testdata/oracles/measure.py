"""Statistics, regions, boundaries, moments, texture and keypoints, by SciPy, scikit-image and OpenCV."""

import cv2
import numpy as np
from numpy.typing import NDArray
from oracle import Archive, gray_patch, photo
from scipy import ndimage, spatial, stats
from skimage import feature, measure, morphology, transform

archive = Archive(__file__)
camera = photo("camera")
small = camera[60:380:4, 100:500:4]
mask = (small > 140).astype(np.uint8) * 255


def contours(pixels: NDArray[np.bool_], mode: int) -> list[NDArray[np.int32]]:
    return list(cv2.findContours(pixels.astype(np.uint8), mode, cv2.CHAIN_APPROX_NONE)[0])


def statistics() -> None:
    floats = (np.log(gray_patch() + 1.0) - 4).astype(np.float32)
    archive.store(floats, "floats")
    rows = []
    for image, span in ((camera, (0, 256)), (photo("coffee"), (0, 256)), (floats, None)):
        v = image.astype(float).ravel()
        counts = np.histogram(v, 256, span)[0]
        spread = [v.min(), v.max(), v.mean(), np.median(v), v.std(), stats.moment(v, 3), stats.moment(v, 4)]
        rows.append([*spread, stats.skew(v), stats.kurtosis(v), stats.entropy(counts, base=2)])
    archive.store(rows, "stats")
    archive.store([np.histogram(floats.astype(float), 7, (-1, 1.25))[0].astype(float)], "histogram")


def regions(labels: NDArray[np.int64], connectivity: int, name: str) -> None:
    rows = []
    for r in measure.regionprops(labels, small):
        top, left, bottom, right = r.bbox
        corners = np.concatenate([r.coords + step for step in ((0, 0), (0, 1), (1, 0), (1, 1))])
        perimeter = sum(cv2.arcLength(c, True) for c in contours(labels == r.label, cv2.RETR_LIST))
        m = cv2.moments(r.image.astype(np.uint8), True)
        hu = cv2.HuMoments(m).ravel()
        samples = small[labels == r.label]
        # The major axis as a vector of twice its angle, which is well defined for round objects too.
        # scikit-image 0.19 gives exact diagonals the wrong sign.
        doubled = r.eccentricity**2 * np.exp(1j * np.arctan2(-2 * m["mu11"], m["mu20"] - m["mu02"]))
        rows.append(
            [r.label, r.area, *r.centroid[::-1], left, top, right - left, bottom - top, perimeter]
            + [r.axis_major_length, r.axis_minor_length, r.eccentricity, doubled.real, doubled.imag]
            + [spatial.distance.pdist(r.coords).max(initial=0), r.equivalent_diameter_area]
            + [r.area / spatial.ConvexHull(corners).volume, measure.euler_number(r.image, connectivity), *hu]
            + [samples.min(), samples.max(), samples.mean(), samples.std()]
        )
    archive.store(np.array(rows, float), name)


def boundaries() -> None:
    """Store each outer boundary clockwise, as x and y in turn."""
    labels = measure.label(mask, connectivity=2)
    traced = [contours(labels == label, cv2.RETR_EXTERNAL)[0] for label in range(1, labels.max() + 1)]
    archive.store([np.concatenate([np.roll(c[::-1], 1, 0).ravel() for c in traced]).astype(float)], "boundaries")


def moments_and_texture() -> None:
    m = cv2.moments(small)
    orders = ["00", "10", "01", "20", "11", "02", "30", "21", "12", "03"]
    values = [m["m" + o] for o in orders] + [m[kind + o] for kind in ("mu", "nu") for o in orders[3:]]
    archive.store([values + list(cv2.HuMoments(m).ravel())], "moments")
    matrix = feature.graycomatrix(small // 16, [2], [3 * np.pi / 4], 16, symmetric=True)
    archive.store(matrix[:, :, 0, 0].astype(float), "cooccurrence")
    names = ("correlation", "contrast", "dissimilarity", "ASM")
    archive.store([[feature.graycoprops(matrix, name)[0, 0] for name in names]], "texture")
    volumes = [cv2.morphologyEx(small, cv2.MORPH_OPEN, morphology.disk(r)).sum() / 255 for r in range(0, 7, 2)]
    archive.store([volumes], "granulometry")


def hough() -> None:
    edges = (ndimage.sobel(gray_patch().astype(float)) > 60).astype(np.uint8)
    votes = transform.hough_line(edges, -np.deg2rad(-90 + 180 * np.arange(7) / 7))[0]
    archive.case("hough angles=7", edges, votes, np.float32, tolerance=0)


def keypoints() -> None:
    """Store the strongest 60. OpenCV's lie a quarter of a pixel too far right and down; its angles run clockwise."""
    found, descriptors = cv2.SIFT_create().detectAndCompute(camera[60:260, 150:350], None)
    best = np.argsort([-k.response for k in found], kind="stable")[:60]
    rows = [[*np.subtract(k.pt, 0.25), k.size / 2, 360 - k.angle, k.response] for k in found]
    archive.store(np.array(rows)[best], "keypoints")
    archive.store(descriptors[best].astype(np.uint8), "descriptors")


archive.store(small, "small")
archive.store(mask, "mask")
statistics()
regions(measure.label(mask, connectivity=2), 2, "regions8")
regions(measure.label(mask, connectivity=1), 1, "regions4")
regions((small // 40).astype(np.int64), 2, "scattered")
boundaries()
moments_and_texture()
hough()
keypoints()
archive.save()
