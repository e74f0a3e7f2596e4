"""The peers of the core rows. Each function returns those that compute what its row does."""

from collections.abc import Callable

import cv2
import numpy as np
import pyfftw
import scipy.fft
import vips
from row import Array, Peer, Row, largest, share
from scipy import ndimage

EDGE = cv2.BORDER_REPLICATE


def libvips(row: Row, operation: Callable[[vips.Pointer], vips.Pointer], bound: float = 1) -> Peer:
    out = np.empty_like(row.ours)
    return Peer("libvips", lambda: vips.into(out, lambda: operation(vips.wrap(row.input))), bound)


def gaussian(row: Row, text: str) -> list[Peer]:
    sigma = float(text)
    side, integer = 2 * int(np.ceil(3 * sigma)) + 1, row.input.dtype == np.uint8
    sigmas = (sigma, sigma, 0)[: row.input.ndim]
    found = [
        row.opencv(lambda a, out: cv2.GaussianBlur(a, (side, side), sigma, out, borderType=EDGE), 2),
        Peer(
            "SciPy", lambda: ndimage.gaussian_filter(row.input, sigmas, mode="nearest", radius=side // 2), 2, slow=True
        ),
    ]
    # Its integer kernel has only 20 steps, so it is a few levels off.
    return found + ([] if row.input.dtype == np.uint16 else [libvips(row, lambda a: vips.blur(a, sigma, integer), 16)])


def box(row: Row, text: str) -> list[Peer]:
    sides = (int(text), int(text), 1)[: row.input.ndim]
    return [
        row.opencv(lambda a, out: cv2.blur(a, sides[:2], out, borderType=EDGE)),
        Peer("SciPy", lambda: ndimage.uniform_filter(row.input, sides, mode="nearest"), 2, slow=True),
    ]


def correlate(row: Row) -> list[Peer]:
    found = [row.opencv(lambda a, out: cv2.filter2D(a, -1, row.other, out, borderType=EDGE))]
    if row.other.size <= 49 and row.input.dtype == np.float32:
        kernel = vips.matrix(row.other)
        found.append(libvips(row, lambda a: vips.call("conv", [a], kernel, b"precision", 1)))
        found.append(Peer("SciPy", lambda: ndimage.correlate(row.input, row.other, mode="nearest"), slow=True))
    return found


def median(row: Row, text: str) -> list[Peer]:
    side = int(text)
    found = [row.opencv(lambda a, out: cv2.medianBlur(a, side, out), 0)]
    # For larger windows libvips 8.14 takes a path that does not give the median.
    if side == 3 and row.input.dtype == np.uint8:
        found.append(libvips(row, lambda a: vips.call("median", [a], side), 0))
        found[-1].slow = True
    return found


def erode_square(row: Row, text: str) -> list[Peer]:
    side = int(text)
    element, sides = np.ones((side, side), np.uint8), (side, side, 1)[: row.input.ndim]
    return [
        row.opencv(lambda a, out: cv2.erode(a, element, out), 0),
        Peer("SciPy", lambda: ndimage.minimum_filter(row.input, sides, mode="nearest"), 0, slow=True),
    ]


def erode_disk(row: Row, text: str) -> list[Peer]:
    offsets = np.arange(-int(text), int(text) + 1) ** 2
    element = (offsets[:, None] + offsets <= int(text) ** 2).astype(np.uint8)
    return [row.opencv(lambda a, out: cv2.erode(a, element, out), 0)]


def gray(row: Row) -> list[Peer]:
    return [row.opencv(lambda a, out: cv2.cvtColor(a, cv2.COLOR_RGB2GRAY, out))]


def lab(row: Row) -> list[Peer]:
    # OpenCV interpolates in a table, and is up to half a unit off.
    return [row.opencv(lambda a, out: cv2.cvtColor(a, cv2.COLOR_RGB2Lab, out), 1000)]


def fft(row: Row) -> list[Peer]:
    pairs = row.input.view(np.float32).reshape(*row.input.shape, 2)

    def as_complex(theirs: Array, ours: Array) -> float:
        return largest(theirs, ours.view(np.float32).reshape(theirs.shape))

    if row.opencl:
        return [Peer("OpenCV", lambda: cv2.dft(cv2.UMat(pairs)).get(), difference=as_complex)]
    source, target = (pyfftw.empty_aligned(row.input.shape, np.complex64) for _ in range(2))
    plan = pyfftw.FFTW(source, target, axes=(0, 1), flags=["FFTW_MEASURE"], threads=row.threads)
    source[:], out = row.input, np.empty_like(pairs)
    return [
        Peer("FFTW", plan),
        Peer("pocketfft", lambda: scipy.fft.fft2(row.input, workers=row.threads)),
        Peer("OpenCV", lambda: cv2.dft(pairs, out), difference=as_complex, slow=True),
    ]


def edges(row: Row) -> list[Peer]:
    keep = cv2.UMat if row.opencl else np.asarray
    luma, blurred, mask = (keep(np.empty(row.ours.shape, np.uint8)) for _ in range(3))
    across, down, length = (keep(np.empty(row.ours.shape, np.float32)) for _ in range(3))

    def steps(image: Array, out: Array) -> Array:
        smooth = cv2.GaussianBlur(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY, luma), (13, 13), 2, blurred, borderType=EDGE)
        x = cv2.Sobel(smooth, cv2.CV_32F, 1, 0, across, borderType=EDGE)
        y = cv2.Sobel(smooth, cv2.CV_32F, 0, 1, down, borderType=EDGE)
        strong = cv2.compare(cv2.magnitude(x, y, length), 40, cv2.CMP_GT, mask)
        return cv2.morphologyEx(strong, cv2.MORPH_CLOSE, np.ones((5, 5)), out)

    return [row.opencv(steps, 0.005, share)]
