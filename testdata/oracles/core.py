"""Linear filters, morphology, colour and the frequency domain, by SciPy, scikit-image and OpenCV."""

import cv2
import numpy as np
from oracle import SCIPY_MODES, Archive, Array, color_patch, gray_patch
from scipy import ndimage, signal
from skimage import color, morphology

archive = Archive(__file__)
random = np.random.default_rng(1)
u8 = gray_patch()
u16 = u8.astype(np.uint16) * 251 + random.integers(0, 251, u8.shape, dtype=np.uint16)
f32 = (u16 / 65535).astype(np.float32)
f64 = f32.astype(np.float64)
rgb = color_patch()


def linear_filters() -> None:
    kernels = [
        random.normal(size=(3, 4)),
        np.outer(random.random(6), random.random(7)),
        random.normal(size=(25, 32)),
    ]
    for border, mode in SCIPY_MODES.items():
        for kernel in kernels:
            name = archive.store(kernel)
            archive.case(f"correlate {name} border={border}", f32, ndimage.correlate(f64, kernel, mode=mode))
        blurred = ndimage.gaussian_filter(u8.astype(float), 2, mode=mode, radius=6)
        archive.case(f"gaussian 2 border={border}", u8, blurred)
        archive.case(f"box 6x5 border={border}", u8, ndimage.uniform_filter(u8.astype(float), (5, 6), mode=mode))
        archive.case(f"median 5 border={border}", u8, ndimage.median_filter(u8, 5, mode=mode), tolerance=0)
    for kernel in kernels:
        name = archive.store(kernel)
        archive.case(f"convolve {name}", f32, ndimage.convolve(f64, kernel, mode="nearest"))
    for part in ("full", "valid"):
        archive.case(f"convolve {archive.store(kernels[0])} size={part}", f32, signal.convolve2d(f64, kernels[0], part))
    for image in (u8, u16, f32):
        values = image.astype(float)
        blurred = ndimage.gaussian_filter(values, 1.5, mode="nearest", radius=5)
        archive.case("gaussian 1.5", image, blurred)
        archive.case("gaussian 12", image, ndimage.gaussian_filter(values, 12, mode="nearest", radius=36))
        archive.case("unsharp 1.5 amount=2", image, values + 2 * (values - blurred))
        archive.case("box 19", image, ndimage.uniform_filter(values, 19, mode="nearest"))
        archive.case("sharpen", image, values - ndimage.laplace(values, mode="nearest"))
        archive.case(
            "normalize", image, (values - values.min()) / np.ptp(values) * {1: 255, 2: 65535, 4: 1}[image.itemsize]
        )
        for size in (3, 9, 17):
            archive.case(f"median {size}", image, ndimage.median_filter(image, size, mode="nearest"), tolerance=0)
    archive.case("gaussian 1", rgb, cv2.GaussianBlur(rgb.astype(float), (7, 7), 1, borderType=cv2.BORDER_REPLICATE))


def derivatives() -> None:
    values = u8.astype(float)
    pairs = {
        "sobel": [ndimage.sobel(values, axis, mode="nearest") for axis in (1, 0)],
        "prewitt": [ndimage.prewitt(values, axis, mode="nearest") for axis in (1, 0)],
        "scharr": [cv2.Scharr(values, -1, dx, 1 - dx, borderType=cv2.BORDER_REPLICATE) for dx in (1, 0)],
        "roberts": [
            ndimage.correlate(values, k, mode="nearest", origin=-1) for k in ([[-1, 0], [0, 1]], [[0, -1], [1, 0]])
        ],
    }
    for name, (x, y) in pairs.items():
        for output, answer in {"x": x, "y": y, "magnitude": np.hypot(x, y), "l1": abs(x) + abs(y)}.items():
            archive.case(f"gradient {name} output={output}", u8, answer, np.float32)
    x, y = pairs["sobel"]
    archive.case("gradient output=direction", u8, np.degrees(np.arctan2(0.0 - y, x + 0.0)), np.float32)
    archive.case("laplacian", u8, ndimage.laplace(values, mode="nearest"), np.float32)
    archive.case("laplacian 8", u8, 9 * (ndimage.uniform_filter(values, 3, mode="nearest") - values), np.float32)


def shapes() -> None:
    elements = {
        "disk:4": morphology.disk(4),
        "diamond:2": morphology.diamond(2),
        "rect:4x11": np.ones((11, 4)),
        "cross:3": morphology.diamond(1),
        "line:5:45": np.fliplr(np.eye(5)),
        "1,1,0;0,1,0;0,0,0": np.array([[1, 1, 0], [0, 1, 0], [0, 0, 0]]),
    }

    def erode(image: Array, footprint: Array, heights: Array | None = None) -> Array:
        return np.asarray(ndimage.grey_erosion(image, None, footprint, heights, mode="constant", cval=np.inf))

    def dilate(image: Array, footprint: Array, heights: Array | None = None) -> Array:
        return np.asarray(ndimage.grey_dilation(image, None, footprint, heights, mode="constant", cval=-np.inf))

    for text, element in elements.items():
        archive.case(f"erode {text}", u8, erode(u8.astype(float), element), tolerance=0)
        archive.case(f"dilate {text}", u8, dilate(u8.astype(float), element), tolerance=0)
    disk = morphology.disk(2)
    for image in (u8, u16, f32):
        values = image.astype(float)
        low, high = erode(values, disk), dilate(values, disk)
        opened, closed = dilate(low, disk), erode(high, disk)
        answers = {
            "open": opened,
            "close": closed,
            "morph-gradient": high - low,
            "tophat": values - opened,
            "bottomhat": closed - values,
            "boundary": values - low,
        }
        for name, answer in answers.items():
            archive.case(f"{name} disk:2", image, answer, tolerance=0)
    twice = cv2.erode(u8, disk, iterations=2)
    archive.case("erode disk:2 iterations=2", u8, twice, tolerance=0)
    heights, square = np.array([[1.0, 5, 2], [0, 9, 7], [3, 4, 6]]), np.ones((3, 3))
    name = archive.store(heights)
    archive.case(f"erode heights={name}", u8, erode(u8.astype(float), square, heights), tolerance=0)
    archive.case(f"dilate heights={name}", u8, dilate(u8.astype(float), square, heights), tolerance=0)
    tall = (9 * heights).astype(np.float64)
    eroded, dilated = erode(u8.astype(float), square, tall), dilate(u8.astype(float), square, tall)
    opened, closed = dilate(eroded, square, tall), erode(dilated, square, tall)
    compound = {"open": opened, "close": closed, "tophat": u8 - opened, "bottomhat": closed - u8}
    for operation, answer in (compound | {"morph-gradient": dilated - eroded, "boundary": u8 - eroded}).items():
        archive.case(f"{operation} heights={archive.store(9 * heights)}", u8, answer, tolerance=0)
    mask = np.pad(random.random((20, 25)) < 0.6, 1)
    found = ndimage.binary_hit_or_miss(mask, [[0, 0, 0], [0, 1, 1], [0, 1, 0]], [[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    archive.case("hit-or-miss 0,0,0;0,1,1;0,1,0 miss=0,1,0;1,0,0;0,0,0", mask, 255 * found, np.uint8, 0)


def colors() -> None:
    unit = rgb / 255
    archive.case("gray", rgb, cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY))
    archive.case("color hsv", rgb, color.rgb2hsv(unit), np.float32)
    archive.case("color yiq", rgb, color.rgb2yiq(unit), np.float32)
    archive.case("color ycbcr", rgb, color.rgb2ycbcr(unit) / 255, np.float32)
    archive.case("color cmy", rgb, 1 - unit, np.float32)
    # These two round their matrices to fewer digits, so they only confirm the conventions.
    # A Go test has the definitions.
    archive.case("color xyz", rgb, color.rgb2xyz(unit), np.float32, 2e-4)
    archive.case("color lab", rgb, color.rgb2lab(unit), np.float32, 0.02)
    archive.case("color ycbcr range=full | convert u8", rgb, cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb)[..., [0, 2, 1]])
    matrix = random.random((2, 4))
    archive.case(f"color-matrix {archive.store(matrix)}", rgb, cv2.transform(rgb.astype(float), matrix))
    archive.case(
        "channel 2 | merge with=(copy),7", rgb, np.dstack([rgb[..., 2], rgb[..., 2], 0 * rgb[..., 0] + 7]), tolerance=0
    )


def frequencies() -> None:
    spectrum = np.fft.fft2(f64)
    archive.case("fft | fftshift", f32, np.fft.fftshift(spectrum), np.complex64)
    archive.case("fft | fftshift inverse=true | power", f32, np.fft.ifftshift(abs(spectrum) ** 2))
    shown = np.fft.fftshift(np.log1p(abs(spectrum)))
    archive.case("spectrum", f32, (shown - shown.min()) / np.ptp(shown))
    z = (random.normal(size=(5, 7)) + 1j * random.normal(size=(5, 7))).astype(np.complex64)
    for name, part in {"real": z.real, "imag": z.imag, "magnitude": abs(z), "phase": np.angle(z, deg=True)}.items():
        archive.case(name, z, part, np.float32)

    v, u = np.meshgrid(np.fft.fftfreq(23, 1 / 23), np.fft.fftfreq(29, 1 / 29), indexing="ij")

    def lowpass(shape: str, d: Array, cutoff: float) -> Array:
        gains = {
            "ideal": d <= cutoff,
            "butterworth": 1 / (1 + (d / cutoff) ** 4),
            "gaussian": np.exp(-(d**2) / (2 * cutoff**2)),
        }
        return np.asarray(gains[shape], dtype=float)

    d = np.hypot(u, v)
    q = (d**2 - 36) / np.maximum(d * 3.1, 1e-30)
    for shape, ring in {
        "ideal": abs(d - 6) <= 1.55,
        "butterworth": 1 / (1 + q**4),
        "gaussian": np.exp(-(q**2)),
    }.items():
        low = lowpass(shape, d, 4.5)
        notch = (1 - lowpass(shape, np.hypot(u - 5, v - 3), 1.5)) * (1 - lowpass(shape, np.hypot(u + 5, v + 3), 1.5))
        filters = {
            "lowpass 4.5": low,
            "highpass 4.5": 1 - low,
            "bandpass 6 width=3.1": ring,
            "bandreject 6 width=3.1": 1 - ring.astype(float),
            "notch 5,3 radius=1.5": notch,
        }
        for text, gain in filters.items():
            archive.case(f"{text} shape={shape} pad=none", f32, np.fft.ifft2(spectrum * gain).real)
    # With padding, a Gaussian lowpass is a Gaussian blur whose width depends only on the unpadded size.
    sigmas = [side / (2 * np.pi * 2.5) for side in f32.shape]
    archive.case("lowpass 2.5", f32, ndimage.gaussian_filter(f64, sigmas, mode="reflect", truncate=7))


linear_filters()
derivatives()
shapes()
colors()
frequencies()
archive.save()
