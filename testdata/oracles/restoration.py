"""Mean, rank and adaptive filters, deconvolution and tomography, by SciPy, scikit-image, OpenCV and NumPy."""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.typing import NDArray
from oracle import SCIPY_MODES, Archive, Array, color_patch, each, gray_patch
from scipy import ndimage, optimize, signal, stats
from skimage import data, restoration, transform

archive = Archive(__file__)
random = np.random.default_rng(2)
u8 = gray_patch()[:15, :18]
u16 = u8.astype(np.uint16) * 251 + random.integers(0, 251, u8.shape, dtype=np.uint16)
f32 = (u16 / 65535).astype(np.float32)
f64 = f32.astype(np.float64)
rgb = color_patch()
spectrum = np.fft.fft2(f64)
height, width = u8.shape
across, down = np.meshgrid(np.fft.fftfreq(width, 1 / width), np.fft.fftfreq(height, 1 / height))
squared = across**2 + down**2
psf = random.random((3, 5)) ** 3
psf /= psf.sum()


def windows(values: Array, function: Callable[[Array], float], size: tuple[int, int], mode: str = "nearest") -> Array:
    return np.asarray(ndimage.generic_filter(values, function, size, mode=mode))


def through(gain: NDArray[np.inexact], values: Array = f64) -> Array:
    return np.fft.ifft2(np.fft.fft2(values) * gain).real


def contraharmonic(q: float) -> Callable[[Array], float]:
    return lambda w: float(np.sum(w ** (q + 1)) / np.sum(w**q))


def means_and_ranks() -> None:
    for image in (u8, u16, f32):
        values = image.astype(float)
        archive.case("mean size=5x3", image, windows(values, np.mean, (3, 5)))
        archive.case("mean geometric size=5x3", image, windows(values, stats.gmean, (3, 5)))
        archive.case("mean harmonic size=9", image, windows(values, stats.hmean, (9, 9)))
        for q in (1.5, -2.3, 10, -10):
            archive.case(f"mean contraharmonic q={q}", image, windows(values, contraharmonic(q), (3, 3)))
        archive.case(
            "rank 5 percentile=30", image, ndimage.percentile_filter(image, 30, 5, mode="nearest"), tolerance=0
        )
        archive.case("midpoint 4x3", image, windows(values, lambda w: (w.min() + w.max()) / 2, (3, 4)))
        archive.case("alpha-trim 5 trim=10", image, windows(values, lambda w: stats.trim_mean(w, 0.2), (5, 5)))
        noise = float(values.var() / 10)
        archive.case(f"adaptive-denoise 5 variance={noise} border=zero", image, signal.wiener(values, 5, noise))
    signed = f32 - np.float32(0.5)
    for border, mode in SCIPY_MODES.items():
        for index in (0, 4, -1):
            answer = ndimage.rank_filter(signed, index, (3, 4), mode=mode)
            archive.case(f"rank 4x3 index={index} border={border}", signed, answer, tolerance=0)
    archive.case("alpha-trim 3 trim=8", f32, ndimage.median_filter(f32, 3, mode="nearest"))
    archive.case("alpha-trim 4x3 trim=0 border=zero", f32, ndimage.uniform_filter(f64, (3, 4), mode="constant"))


def adaptive_median(window: Array) -> float:
    for margin in (2, 1, 0):
        part = window.reshape(7, 7)[margin : 7 - margin, margin : 7 - margin]
        if part.min() < np.median(part) < part.max():
            return float(window[24] if part.min() < window[24] < part.max() else np.median(part))
    return float(np.median(window))


def adaptive_filters() -> None:
    chance = random.random(u8.shape)
    for image, white in zip(each(u8, f32), (255, 1), strict=True):
        noisy = np.where(chance < 0.45, 0, np.where(chance > 0.85, white, image)).astype(image.dtype)
        archive.case("adaptive-median max=7", noisy, windows(noisy.astype(float), adaptive_median, (7, 7)), tolerance=0)
    for image in (u8, rgb):
        answer = cv2.bilateralFilter(image, 9, 30, 2)
        archive.case("bilateral sigma=2 range=30 metric=cityblock border=mirror", image, answer)


def frequency_filters() -> None:
    gain = 0.3 + 1.2 * (1 - np.exp(-2 * squared / 9))
    answer = np.expm1(through(gain, np.log1p(255 * f64))) / 255
    archive.case("homomorphic 3 low=0.3 high=1.5 slope=2 brightness=filter pad=none", f32, answer)
    gain[0, 0] = 1
    archive.case("homomorphic 3 low=0.3 high=1.5 slope=2 pad=none", u8, np.expm1(through(gain, np.log1p(u8 * 1.0))))
    colors = np.stack([u8, u8[::-1], u8 // 2], axis=2)
    luma = (colors + 1.0) @ [0.299, 0.587, 0.114]
    answer = (colors + 1.0) * (np.exp(through(gain, np.log(luma))) / luma)[..., None] - 1
    archive.case("homomorphic 3 low=0.3 high=1.5 slope=2 pad=none", colors, answer)
    archive.case("emphasis 4 offset=0.5 amount=2 pad=none", f32, through(0.5 + 2 * (1 - np.exp(-squared / 32))))
    laplacian = through(-4 * np.pi**2 * ((across / width) ** 2 + (down / height) ** 2))
    archive.case("fourier-laplacian pad=none", f32, laplacian)
    archive.case("fourier-laplacian sharpen=0.5 pad=none", f32, f64 - laplacian / 2)

    far = [1 - np.exp(-((across - s * 4) ** 2 + (down - s * 3) ** 2) / 2) for s in (1, -1)]
    pattern = through(1 - far[0] * far[1])
    g, n, gn, nn = (ndimage.uniform_filter(a, 7, mode="nearest") for a in (f64, pattern, f64 * pattern, pattern**2))
    archive.case("optimum-notch 4,3 radius=1 size=7", f32, f64 - (gn - g * n) / (nn - n * n) * pattern)

    lopsided = (random.normal(size=u8.shape) + 1j * random.normal(size=u8.shape)).astype(np.complex64)
    archive.case(f"transfer {archive.store(lopsided)} origin=corner", f32, through(lopsided))
    archive.case(f"transfer {archive.store(u8)}", f32, through(np.fft.ifftshift(u8 / 255)))
    large = random.random((2 * height, 2 * width + 1)).astype(np.float32)
    answer = through(np.fft.ifftshift(large), np.pad(f64, ((0, height), (0, width + 1))))[:height, :width]
    archive.case(f"transfer {archive.store(large)} pad=zero", f32, answer)


def deconvolution() -> None:
    name, impulse = archive.store(psf), np.zeros_like(f64)
    impulse[0, 0] = 1
    h = np.fft.fft2(ndimage.convolve(impulse, psf, mode="wrap"))
    power = abs(h) ** 2
    archive.case(f"degrade {name}", f32, ndimage.convolve(f64, psf, mode="reflect"))
    archive.case("degrade motion:5", f32, ndimage.uniform_filter(f64, (1, 5), mode="reflect"))
    archive.case("degrade gaussian:1 pad=replicate", f32, ndimage.gaussian_filter(f64, 1, mode="nearest", radius=3))
    archive.case("degrade turbulence:0.05 pad=none", f32, through(np.exp(-0.05 * squared ** (5 / 6))))
    answer = through(np.where(abs(h) > 0.2, 1 / h, 0) / (1 + (squared / 25) ** 3))
    archive.case(f"inverse {name} threshold=0.2 cutoff=5 order=3 pad=none", f32, answer)
    archive.case(f"wiener {name} k=0.01 pad=none", f32, restoration.wiener(f64, psf, 0.01, np.ones((1, 1)), clip=False))
    answer = through(h.conj() / (power + 0.001 * f64.size / abs(spectrum) ** 2))
    archive.case(f"wiener {name} noise=0.001 signal=(fft | power) pad=none", f32, answer)
    noise = archive.store(np.full(u8.shape, 0.001 * f64.size, np.float32))
    archive.case(f"wiener {name} noise={noise} signal=(fft | power) pad=none", f32, answer)
    answer = through((h.conj() / power) ** 0.3 * (h.conj() / (power + 2 * 0.01)) ** 0.7)
    archive.case(f"geometric-restore {name} alpha=0.3 beta=2 k=0.01 pad=none", f32, answer)

    def smoothest(gamma: float) -> Array:
        return np.asarray(restoration.wiener(f64, psf, gamma, clip=False))

    def excess(gamma: float) -> float:
        return float(np.mean((ndimage.convolve(smoothest(gamma), psf, mode="wrap") - f64) ** 2) - 0.001)

    archive.case(f"least-squares {name} gamma=0.02 pad=none", f32, smoothest(0.02))
    answer = smoothest(optimize.brentq(excess, 1e-7, 100))
    archive.case(f"least-squares {name} variance=0.001 pad=none", f32, answer, tolerance=2e-3)
    answer = restoration.richardson_lucy(f64, psf, 10, clip=False)
    archive.case(f"richardson-lucy {name} iterations=10 pad=zero", f32, answer)


def tomography() -> None:
    angles = np.arange(12) * 15.0
    archive.case("radon 12", f32, transform.radon(f64, angles, circle=False))
    archive.case("radon 10,-75,200", f32, transform.radon(f64, [10, -75, 200], circle=False))
    disk = np.pad(f64[:11, :11], 3)
    sinogram = transform.radon(disk, angles).astype(np.float32)
    archive.case("radon 12 circle=true", disk.astype(np.float32), sinogram)
    archive.case("backproject circle=true", sinogram, transform.iradon(sinogram.astype(float)))
    archive.case("backproject size=11", sinogram, transform.iradon(sinogram.astype(float), None, 11, circle=False))
    # The corners of these lie beside the detectors at some angles.
    for side in (16, 17, 40):
        padded = np.pad(f64[:11, :11] + 1, (0, side - 11), mode="symmetric")
        wide = transform.radon(padded, angles, circle=False).astype(np.float32)
        archive.case("backproject", wide, transform.iradon(wide.astype(float), circle=False))
    archive.case("backproject size=17", sinogram, transform.iradon(sinogram.astype(float), None, 17, circle=False))
    plain = transform.iradon(sinogram.astype(float), filter_name=None) * 2 * len(angles) / np.pi
    archive.case("backproject none circle=true", sinogram, plain)
    # scikit-image's windows depend on its padding, and two of them are off centre by half a sample of it.
    for window, tolerance in {"shepp-logan": 1e-3, "cosine": 1e-3, "hamming": 1e-2, "hann": 1e-2}.items():
        answer = transform.iradon(sinogram.astype(float), filter_name=window)
        archive.case(f"backproject {window} circle=true", sinogram, answer, tolerance=tolerance)

    phantom = np.rint(data.shepp_logan_phantom() * 255).astype(np.uint8)
    archive.store(phantom, "phantom")
    errors = []
    for count in (180, 400):
        back = transform.iradon(transform.radon(phantom / 255, np.arange(count) * 180 / count))
        errors.append([count, np.sqrt(np.mean((back - phantom / 255) ** 2))])
    archive.store(errors, "phantom-errors")


means_and_ranks()
adaptive_filters()
frequency_filters()
deconvolution()
tomography()
archive.save()
