"""Matrix and wavelet transforms, by SciPy and PyWavelets."""

import warnings

import numpy as np
import pywt
from oracle import Archive, Array, color_patch, gray_patch, photo
from scipy import fft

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
    archive.case("transform dct block=8", rgb, fft.dctn(blocks, axes=(1, 3), norm="ortho").reshape(16, 24, 3), np.float32)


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


warnings.filterwarnings("ignore", "Level value of")
matrix_transforms()
wavelet_transforms()
archive.save()
