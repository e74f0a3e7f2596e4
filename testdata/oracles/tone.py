"""Point operations, histograms, fuzzy rules and colour, by OpenCV, scikit-image, SciPy and their definitions."""

import cv2
import numpy as np
from numpy.typing import NDArray
from oracle import SCIPY_MODES, Archive, Array, color_patch, gray_patch, photo
from scipy import interpolate, ndimage
from skimage import exposure

archive = Archive(__file__)
random = np.random.default_rng(6)
u8 = gray_patch()
u16 = u8.astype(np.uint16) * 251 + random.integers(0, 251, u8.shape, dtype=np.uint16)
f32 = (u16 / 65535).astype(np.float32)
levels, f64 = u8.astype(np.float64), f32.astype(np.float64)
rgb = color_patch()
ramp = np.arange(256, dtype=np.uint8)[None]


def curves() -> None:
    for image, white in ((ramp, 255), (u16[:4], 65535), (f32[:4], 1)):
        v = image.astype(float) / white
        archive.case("gamma 0.45", image, white * exposure.adjust_gamma(v, 0.45))
        archive.case("sigmoid", image, white * exposure.adjust_sigmoid(v))
        archive.case(f"sigmoid 25 center={0.3 * white}", image, white * exposure.adjust_sigmoid(v, 0.3, 25))
        archive.case("log", image, white * np.log1p(255 * v) / np.log(256))
        archive.case("exp 10", image, white * (11**v - 1) / 10)
        archive.case(f"lut 0,{white},{white / 4} spread=true", image, white * np.interp(v, [0, 0.5, 1], [0, 1, 0.25]))
    xs, v = [10, 40, 50, 130, 200, 240], ramp.astype(np.float32)
    for ys in ([0, 20, 90, 100, 240, 255], [200, 190, 10, 10, 250, 0], [0, 5, -100, 30, 31, 200]):
        points = ";".join(f"{x},{y}" for x, y in zip(xs, ys, strict=True))
        archive.case(f"curve {points}", v, np.interp(v, xs, ys))
        archive.case(f"curve {points} smooth=true", v, interpolate.PchipInterpolator(xs, ys)(v.clip(10, 240)))
    balanced = [np.interp(rgb[..., c], [0, 128, 255], [0, y, 255]) for c, y in enumerate((150, 128, 100))]
    archive.case("curve 0,0,0,0;128,150,128,100;255,255,255,255", rgb, np.dstack(balanced))
    for name in ("viridis", "magma", "inferno", "plasma", "jet"):
        colors = cv2.applyColorMap(ramp, getattr(cv2, f"COLORMAP_{name.upper()}"))[..., ::-1]
        archive.case(f"pseudocolor {name}", ramp, colors, tolerance=6)
    sines = [255 * abs(np.sin(np.pi * (f * (ramp / 255) + p))) for f, p in ((2, 0), (3, 0.2), (1, 0.4))]
    archive.case("pseudocolor sines=2,0;3,0.2;1,0.4", ramp, np.dstack(sines))


def histograms() -> None:
    for image, white in ((u8, 255), (u16, 65535), (f32 - np.float32(0.5), 1)):
        ordered = np.sort(image, axis=None).astype(float)
        low, high = ordered[image.size * 5 // 100], ordered[-1 - image.size * 5 // 100]
        archive.case("stretch 5", image, np.interp(image, [low, high], [0, white]))
    archive.case("stretch 0 to-low=80 to-high=120", u8, np.interp(u8, [u8.min(), u8.max()], [80, 120]))
    archive.case("stretch slide=-40", u8, levels - 40, tolerance=0)
    each = [exposure.rescale_intensity(rgb[..., c].astype(float), out_range=(0, 255)) for c in range(3)]
    archive.case("stretch 0 separate=true", rgb, np.dstack(each))
    for image, white in ((u8, 255), (u16, 65535)):
        archive.case("equalize", image, np.floor(white * exposure.equalize_hist(image) + 0.5), tolerance=0)
    archive.case("equalize", u8.astype(np.float32), exposure.equalize_hist(u8))
    for width, height in ((3, 3), (4, 11), (31, 16)):
        share = ndimage.generic_filter(
            levels, lambda w, at=height // 2 * width + width // 2: np.mean(w <= w[at]), (height, width), mode="nearest"
        )
        archive.case(f"local-equalize {width}x{height}", u8, np.floor(255 * share + 0.5 + 1e-9), tolerance=0)
    scene = photo("camera")[100:292:4, 160:416:4]
    for image in (scene, scene[:45], scene[:41, :59]):
        for clip, across, down in ((3, 4, 3), (0, 2, 6)):
            answer = cv2.createCLAHE(clip, (across, down)).apply(image)
            archive.case(f"clahe {clip} tiles={across}x{down}", image, answer)
    archive.case("clahe", scene, cv2.createCLAHE(2, (8, 8)).apply(scene))
    archive.case("clahe 40 tiles=2 bins=65536", u16, cv2.createCLAHE(40, (2, 2)).apply(u16))


def local_statistics() -> None:
    images: list[NDArray[np.generic]] = [u8, f32]
    for border in ("replicate", "zero", "wrap"):
        deviation = ndimage.generic_filter(f64, np.std, (3, 6), mode=SCIPY_MODES[border])
        archive.case(f"local-std 6x3 border={border}", f32, deviation)
    for image in images:
        v = image.astype(float)
        mean, std = (ndimage.generic_filter(v, f, 5, mode="nearest") for f in (np.mean, np.std))
        archive.case("local-mean 5", image, mean, np.float32)
        gain = np.clip(0.3 * v.mean() / std, 1, 3)
        archive.case("local-contrast 5 background=0.6", image, gain * (v - mean) + 0.6 * mean + 0.4 * v.mean())
        chosen = (mean <= 0.7 * v.mean()) & (std >= 0.02 * v.std()) & (std <= 0.4 * v.std())
        assert chosen.any()
        archive.case("local-contrast 5 method=select means=0,0.7", image, np.where(chosen, 3 * v, v))
    for sigma in (3, 20):
        ground = ndimage.gaussian_filter(f64, sigma, mode="nearest", radius=3 * sigma)
        archive.case(f"flatten {sigma}", f32, f64 / ground * f64.mean(), tolerance=5e-5)
    archive.case("flatten 20 mode=subtract level=0.5", f32, f64 - ground + 0.5)


def s_curve(v: Array, a: float, b: float) -> Array:
    t = np.clip((v - a) / (b - a), 0, 1)
    return np.where(t < 0.5, 2 * t**2, 1 - 2 * (1 - t) ** 2)


def gaussian_set(v: Array, center: float, deviation: float, reach: float) -> Array:
    return np.where(abs(v - center) <= reach, np.exp(-((v - center) ** 2) / (2 * deviation**2)), 0)


def fuzzy() -> None:
    v = ramp.astype(float)
    sets = {
        "triangular:50,100,220": np.interp(v, [50, 100, 220], [0, 1, 0]),
        "trapezoidal:20,60,100,220": np.interp(v, [20, 60, 100, 220], [0, 1, 1, 0]),
        "sigma:200,30": np.interp(v, [30, 200], [1, 0]),
        "s:30,200": s_curve(v, 30, 200),
        "bell:100,70": np.minimum(s_curve(v, 30, 100), s_curve(v, 170, 100)),
        "gaussian:100,30,50": gaussian_set(v, 100, 30, 50),
    }
    for name, degree in sets.items():
        archive.case(f"fuzzy-contrast {name}->250;sigma:0,0->10", ramp, (250 * degree + 10) / (degree + 1))
    padded, outputs = np.pad(levels, 1, mode="edge"), np.arange(256.0)
    around = [padded[:-2, 1:-1], padded[1:-1, 2:], padded[2:, 1:-1], padded[1:-1, :-2]]
    zero = [gaussian_set(n - levels, 0, 12.75, 51) for n in around]
    rules = np.array([np.minimum(zero[i], zero[i - 1]) for i in range(4)])[..., None]
    black, white = np.interp(outputs, [0, 191.25], [1, 0]), np.interp(outputs, [63.75, 255], [0, 1])
    joined = np.maximum(np.minimum(rules, white).max(0), np.minimum((1 - rules).min(0), black))
    centre, darkest, brightest = (np.sum(m * outputs, -1) / np.sum(m, -1) for m in (joined, black, white))
    archive.case("fuzzy-edges", u8, 255 * (centre - darkest) / (brightest - darkest))


def colour() -> None:
    values = rgb.astype(float)
    offset = values - [200, 90, 60]
    for shape, order in (("sphere", 2), ("cube", np.inf)):
        inside = np.linalg.norm(offset, order, axis=-1, keepdims=True) <= 50
        archive.case(f"color-slice 200,90,60 radius=50 shape={shape}", rgb, np.where(inside, rgb, 128), tolerance=0)
    hsv = cv2.cvtColor(rgb.astype(np.float32), cv2.COLOR_RGB2HSV)
    hsv[..., 0] = (hsv[..., 0] + 180) % 360
    archive.case("complement hue", rgb, cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB))
    six = np.dstack([rgb, rgb[::-1] // 2])[:9, :11]
    for image in (rgb, six):
        planes = np.moveaxis(image.astype(float), -1, 0)
        jacobian = np.array([[ndimage.sobel(p, axis, mode="nearest") for p in planes] for axis in (1, 0)])
        rates, directions = np.linalg.eigh(np.einsum("icyx,jcyx->yxij", jacobian, jacobian))
        archive.case("color-gradient", image, np.sqrt(rates[..., 1]), np.float32)
    angle = np.degrees(np.arctan(-directions[..., 1, 1] / directions[..., 0, 1]))
    archive.case("color-gradient output=direction", six, angle, np.float32)
    for image in (rgb, six.astype(np.uint16) * 257, six.astype(np.float32) / 7 - 9):
        table = image.reshape(-1, image.shape[2]).astype(float)
        axes = np.linalg.svd(table - table.mean(0), full_matrices=False)[2]
        axes *= np.sign(axes[np.arange(len(axes)), abs(axes).argmax(1)])[:, None]
        components = (image - table.mean(0)) @ axes.T
        archive.case("pca", image, components, np.float32)
        archive.case("pca 2 output=reconstruction", image, components[..., :2] @ axes[:2] + table.mean(0))


curves()
histograms()
local_statistics()
fuzzy()
colour()
archive.save()
