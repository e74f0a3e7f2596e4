"""Matrix and wavelet transforms, by SciPy and PyWavelets."""

import warnings

import numpy as np
import pywt
from oracle import Archive, Array, color_patch, gray_patch, photo
from scipy import fft, ndimage, signal

PYWT_NAMES = {"cdf97": "bior4.4", "cdf53": "bior2.2"}

archive = Archive(__file__)
u8 = gray_patch()
rgb = color_patch()


def matrix_transforms() -> None:
    strip = photo("camera")[200:205, 180:251]  # long enough to go through the FFT
    for image in (u8[:9, :12], strip, strip.T):
        values = image.astype(float)
        archive.case("transform dct", image, fft.dctn(values, norm="ortho"), np.float32)
        archive.case("transform dct inverse=true", image, fft.idctn(values, norm="ortho"), np.float32)
        archive.case("transform dst", image, fft.dstn(values, type=1, norm="ortho"), np.float32)
    blocks = np.pad(rgb.astype(float), ((0, 3), (0, 7), (0, 0)), "edge").reshape(2, 8, 3, 8, 3)
    archive.case(
        "transform dct block=8", rgb, fft.dctn(blocks, axes=(1, 3), norm="ortho").reshape(16, 24, 3), np.float32
    )


def decomposed(image: Array, name: str, levels: int) -> list[Array]:
    return list(pywt.wavedec2(image, PYWT_NAMES.get(name, name), "periodization", levels))


def wavelet_transforms() -> None:
    for name in ("haar", "db2", "db4", "sym4", "bior6.8", "cdf97", "cdf53"):
        for image, levels in ((u8[:12, :16], 2), (u8[:19, :21], 3)):
            layout = pywt.coeffs_to_array(decomposed(image.astype(float), name, levels))[0]
            archive.case(f"dwt {name} levels={levels}", image, layout, np.float32)
        coefficients = u8[:8, :12]
        slices = pywt.coeffs_to_array(decomposed(np.zeros(coefficients.shape), name, 2))[1]
        bands = pywt.array_to_coeffs(coefficients.astype(float), slices, "wavedec2")
        rebuilt = pywt.waverec2(bands, PYWT_NAMES.get(name, name), "periodization")
        archive.case(f"idwt {name} levels=2", coefficients, rebuilt, np.float32)
    # Mirroring is the periodic transform of the image joined to its reflection.
    image = u8[:11, :14]
    joined = np.pad(image.astype(float), ((0, 9), (0, 12)), "reflect")
    low, (below, beside, diagonal) = pywt.dwt2(joined, "bior4.4", "periodization")
    layout = np.block([[low[:6, :7], beside[:6, :7]], [below[:5, :7], diagonal[:5, :7]]])
    archive.case("dwt cdf97 mode=mirror", image, layout, np.float32)


def denoised(image: Array, method: str, mode: str) -> Array:
    approximation, *levels = pywt.wavedec2(image, "sym4", "periodization", 2)
    finest = np.sort(np.abs(levels[-1][2]).ravel())
    sigma = finest[(finest.size - 1) // 2] / 0.6744897501960817

    def shrunk(band: Array) -> Array:
        bayes = sigma**2 / np.sqrt(max(np.mean(band**2) - sigma**2, 1e-30))
        level = bayes if method == "bayes" else sigma * np.sqrt(2 * np.log(image.size))
        return np.asarray(pywt.threshold(band, level, mode))

    rebuilt = pywt.waverec2([approximation, *(tuple(map(shrunk, bands)) for bands in levels)], "sym4", "periodization")
    return np.asarray(rebuilt[: image.shape[0], : image.shape[1]])


def denoising() -> None:
    noisy = (rgb / 255 + np.random.default_rng(1).normal(0, (0.05, 0.1, 0.2), rgb.shape)).astype(np.float32)
    for method, mode in (("bayes", "soft"), ("bayes", "hard"), ("universal", "soft")):
        answer = np.dstack([denoised(noisy[..., c].astype(float), method, mode) for c in range(3)])
        archive.case(f"wavelet-denoise levels=2 method={method} mode={mode}", noisy, answer)


def continuous_transforms() -> None:
    image = u8[:12, :17]
    values = image.astype(float)
    # The Mexican hat is a multiple of the Laplacian of a Gaussian.
    hats = [-np.sqrt(2 * np.pi) * s**3 * ndimage.gaussian_laplace(values, s, truncate=8) for s in (2, 3.5)]
    archive.case("cwt 2,3.5", image, np.vstack(hats), np.float32)
    row = photo("camera")[200:201, 180:251]
    padded = np.pad(row[0].astype(float), 60, "symmetric")
    hats = [signal.convolve(padded, signal.ricker(121, s), "valid") for s in (2, 4, 7)]
    archive.case("cwt 2,4,7 dimensions=1", row, np.vstack(hats), np.float32)
    waves = signal.correlate(padded, signal.morlet2(121, 5, w=6), "valid")
    archive.case("cwt 5 wavelet=morlet dimensions=1", row, waves[np.newaxis], np.complex64)
    y, x = np.mgrid[-24:25, -24:25] / 4
    wave = np.exp(6j * (x * np.cos(np.pi / 6) - y * np.sin(np.pi / 6)) - (x**2 + y**2) / 2) / (4 * np.sqrt(np.pi))
    waves = signal.correlate(np.pad(values, 24, "edge"), wave, "valid")
    archive.case("cwt 4 wavelet=morlet angle=30 border=replicate", image, waves, np.complex64)


warnings.filterwarnings("ignore", "Level value of")
matrix_transforms()
wavelet_transforms()
denoising()
continuous_transforms()
archive.save()
