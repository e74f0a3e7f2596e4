"""The peers of the further rows. Each function returns those that compute what its row does."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
import pywt
import scipy.fft
from numpy.typing import ArrayLike
from row import Array, Peer, Row, largest, share
from skimage import morphology, restoration, segmentation, transform


@dataclass
class Deferred:
    """A result that is laid out as ours only when it is compared, so that the peer is not timed for that."""

    arrange: Callable[[], ArrayLike]

    def __array__(self) -> Array:
        return np.asarray(self.arrange())


def mean_difference(theirs: Array, ours: Array) -> float:
    return float(np.abs(theirs.astype(np.float64) - ours).mean())


def unequal(theirs: Array, ours: Array) -> float:
    """Return the share of samples that differ."""
    return float(np.mean(theirs != ours))


def equalize(row: Row) -> list[Peer]:
    darkest = float(np.mean(row.input == row.input.min()))

    def unstretched(theirs: Array, ours: Array) -> float:
        """OpenCV goes on to stretch the darkest level down to 0. Undo that."""
        return largest(255 * darkest + (1 - darkest) * theirs, ours)

    return [row.opencv(cv2.equalizeHist, 1, unstretched)]


def clahe(row: Row) -> list[Peer]:
    return [row.opencv(cv2.createCLAHE(2, (8, 8)).apply)]


def resize(row: Row, kind: str) -> list[Peer]:
    how = {"area": cv2.INTER_AREA, "bilinear": cv2.INTER_LINEAR, "bicubic": cv2.INTER_CUBIC}[kind]
    peer = row.opencv(lambda a, out: cv2.resize(a, row.ours.shape[1::-1], out, interpolation=how))
    if kind == "bicubic":
        # Its kernel has as many taps, but a = -3/4 for our -1/2.
        peer.bound, peer.difference = 0.5, mean_difference
    return [peer]


def rotate(row: Row, angle: str) -> list[Peer]:
    height, width = row.input.shape[:2]
    turn = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), float(angle), 1)
    # It rounds positions to 1/32 of a pixel, which is up to 4 levels along each axis.
    return [row.opencv(lambda a, out: cv2.warpAffine(a, turn, (width, height), out), 8)]


def bilateral(row: Row, sigma: str, spread: str) -> list[Peer]:
    side = 2 * int(np.ceil(2 * float(sigma))) + 1
    return [row.opencv(lambda a, out: cv2.bilateralFilter(a, side, float(spread), float(sigma), out))]


def match_template(row: Row) -> list[Peer]:
    # Its scores lose their digits where a window is nearly flat, so the mean difference is judged.
    method = cv2.TM_CCOEFF_NORMED
    return [row.opencv(lambda a, out: cv2.matchTemplate(a, row.other, method, out), 1e-5, mean_difference)]


def block_dct(row: Row, text: str) -> list[Peer]:
    side, (height, width) = int(text), row.input.shape
    blocks = row.input.reshape(height // side, side, width // side, side)
    matrix = scipy.fft.dct(np.eye(side, dtype=np.float32), axis=0, norm="ortho")
    first, second, upright = np.empty_like(row.input), np.empty_like(row.input), np.empty((width, height), np.float32)

    # No peer has blocks. A call for each is far slower than any of these ways to do all at once.
    def by_rows(image: Array, out: Array) -> Array:
        cv2.dct(image.reshape(-1, side), first.reshape(-1, side), cv2.DCT_ROWS)
        cv2.dct(cv2.transpose(first, upright).reshape(-1, side), second.reshape(-1, side), cv2.DCT_ROWS)
        return cv2.transpose(second.reshape(width, height), out)

    def by_products() -> Array:
        np.matmul(row.input.reshape(-1, side), matrix.T, out=first.reshape(-1, side))
        np.matmul(matrix, first.reshape(-1, side, width), out=second.reshape(-1, side, width))
        return second

    def by_axes() -> Array:
        return scipy.fft.dctn(blocks, axes=(1, 3), norm="ortho", workers=row.threads).reshape(height, width)

    return [row.opencv(by_rows), Peer("NumPy", by_products), Peer("SciPy", by_axes)]


def wiener(row: Row, sigma: str, k: str) -> list[Peer]:
    taps = cv2.getGaussianKernel(2 * int(np.ceil(3 * float(sigma))) + 1, float(sigma))
    # Given as transfer functions, the blur and the regulariser are not transformed again in each call.
    blur = restoration.uft.ir2tf(taps * taps.T, row.input.shape).astype(np.complex64)
    flat = np.ones_like(blur)

    def restore() -> Array:
        with scipy.fft.set_workers(row.threads):
            return restoration.wiener(row.input, blur, float(k), flat, clip=False)

    return [Peer("scikit-image", restore)]


def backproject(row: Row) -> list[Peer]:
    # Both sides filter and add hundreds of projections in single precision.
    return [Peer("scikit-image", lambda: transform.iradon(row.input), 5)]


def dwt(row: Row, wavelet: str, levels: str) -> list[Peer]:
    def run() -> Deferred:
        bands = pywt.wavedec2(row.input, wavelet, "periodization", int(levels))
        return Deferred(lambda: pywt.coeffs_to_array(bands)[0])

    return [Peer("PyWavelets", run)]


def canny(row: Row, low: str, high: str) -> list[Peer]:
    return [row.opencv(lambda a, out: cv2.Canny(a, float(low), float(high), out, L2gradient=True), 0, share)]


def label(row: Row) -> list[Peer]:
    def unmatched(theirs: Array, ours: Array) -> float:
        """Return 0 if the labels differ only in their order, which OpenCV does not promise."""
        renamed = np.zeros(int(theirs.max()) + 1, ours.dtype)
        renamed[theirs] = ours
        return unequal(renamed[theirs], ours) + abs(int(theirs.max()) - int(ours.max()))

    out = np.empty(row.input.shape, np.int32)
    return [Peer("OpenCV", lambda: cv2.connectedComponents(row.input, out)[1], 0, unmatched)]


def distance(row: Row) -> list[Peer]:
    return [row.opencv(lambda a, out: cv2.distanceTransform(a, cv2.DIST_L2, cv2.DIST_MASK_PRECISE, out))]


def reconstruct(row: Row, depth: str) -> list[Peer]:
    marker = row.input - np.minimum(row.input, int(depth))
    return [Peer("scikit-image", lambda: morphology.reconstruction(marker, row.input), 0)]


def watershed(row: Row) -> list[Peer]:
    markers = row.other.astype(np.int32)
    # Its heap takes markers of equal height in no fixed order.
    return [Peer("scikit-image", lambda: segmentation.watershed(row.input, markers), 0.001, unequal)]


def watershed_opencv(row: Row) -> list[Peer]:
    colour, markers = cv2.cvtColor(row.input, cv2.COLOR_GRAY2BGR), row.other.astype(np.int32)
    out = np.empty_like(markers)

    def run() -> Array:
        np.copyto(out, markers)
        return cv2.watershed(colour, out)

    # It floods by the differences between neighbours and draws lines, so the basins are alike but not the same.
    return [Peer("OpenCV", run, 0.1, unequal)]


def regions(row: Row) -> list[Peer]:
    labels = np.empty(row.input.shape, np.int32)

    def run() -> Deferred:
        _, _, statistics, centroids = cv2.connectedComponentsWithStats(row.input, labels)
        return Deferred(lambda: np.hstack([statistics, centroids])[1:])

    def in_any_order(theirs: Array, ours: Array) -> float:
        a, b = (table[np.lexsort(table[:, :5].T)] for table in (theirs, ours))
        return float(np.abs(a - b).max())

    # It gives only the box, the area and the centroid, where we measure the shape too.
    return [Peer("OpenCV", run, 0.001, in_any_order)]
