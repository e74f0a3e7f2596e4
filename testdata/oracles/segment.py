"""Thresholds, watersheds, floods and colour distances, by scikit-image, SciPy and OpenCV."""

import cv2
import numpy as np
from numpy.typing import ArrayLike
from oracle import Archive, color_patch, each, photo
from scipy import ndimage, spatial
from skimage import filters, measure, morphology, segmentation

archive = Archive(__file__)
random = np.random.default_rng(1)
u8 = photo("camera")[40:424:8, 60:480:7]
u16 = u8.astype(np.uint16) * 251 + random.integers(0, 251, u8.shape, dtype=np.uint16)
rgb = color_patch()


def expect_mask(pipeline: str, image: ArrayLike, mask: ArrayLike) -> None:
    archive.case(pipeline, image, np.asarray(mask) * 255, np.uint8, tolerance=0)


def expect_labels(pipeline: str, image: ArrayLike, labels: ArrayLike) -> None:
    archive.case(pipeline, image, labels, np.uint32, tolerance=0)


def global_thresholds() -> None:
    expect_mask("auto-threshold", u8, cv2.threshold(u8, 0, 1, cv2.THRESH_OTSU)[1])
    expect_mask("auto-threshold", u16, u16 > filters.threshold_otsu(u16))
    expect_mask("auto-threshold", (u8 / 7 - 9).astype(np.float32), u8 > filters.threshold_otsu(u8))
    expect_mask("auto-threshold iterative", u8, u8 > filters.threshold_isodata(u8, return_all=True)[-1])
    expect_mask("auto-threshold peaks", u8, u8 > filters.threshold_minimum(u8))
    expect_mask("auto-threshold percentile percent=80", u8, u8 > np.percentile(u8, 80, method="inverted_cdf"))
    for classes in (3, 4):
        levels = filters.threshold_multiotsu(u8, classes)
        expect_labels(f"auto-threshold multi-otsu classes={classes}", u8, np.digitize(u8, levels, right=True))
    expect_labels("band-threshold 30,140,200", u8, np.digitize(u8, [30, 140, 200], right=True))
    expect_mask("band-threshold low=30 high=140", u8, cv2.inRange(u8, 30, 140) > 0)


def local_thresholds() -> None:
    values = u8.astype(float)
    for method in ("mean", "median"):
        level = filters.threshold_local(values, 9, method, offset=2.5, mode="nearest")
        expect_mask(f"local-threshold 9 method={method} offset=2.5", u8, values > level)
    level = ndimage.gaussian_filter(values, 2, mode="nearest", radius=6)
    expect_mask("local-threshold 13 method=gaussian offset=2.5", u8, values + 2.5 > level)
    expect_mask("local-threshold 15 method=sauvola border=mirror", u8, u8 > filters.threshold_sauvola(u8, 15))
    expect_mask("local-threshold 15 deviations=-0.2 border=mirror", u8, u8 > filters.threshold_niblack(u8, 15))
    deviation = ndimage.generic_filter(values, np.std, 3, mode="nearest")
    both = (values > 7.1 * deviation) & (values > 1.2 * values.mean())
    expect_mask("local-threshold 3 method=both deviations=7.1 scale=1.2 global=true", u8, both)
    tiles = [[tile > filters.threshold_otsu(tile) for tile in np.hsplit(band, 3)] for band in np.vsplit(u8, 2)]
    expect_mask("local-threshold method=tiles tiles=3x2", u8, np.block(tiles))
    for length in (20, 150):
        scan = values.copy()
        scan[1::2] = scan[1::2, ::-1]
        mean = np.convolve(scan.ravel(), np.ones(length) / length)[: scan.size].reshape(scan.shape)
        mean[1::2] = mean[1::2, ::-1]
        expect_mask(f"local-threshold {length} method=moving-average scale=0.9137", u8, values > 0.9137 * mean)


def watersheds() -> None:
    # scikit-image takes equal markers in no stated order, so no two pixels are equal.
    edges = ndimage.gaussian_gradient_magnitude(u8.astype(float), 1.2)
    ranks = edges.ravel().argsort().argsort().reshape(u8.shape)
    markers = np.zeros(u8.shape, np.uint8)
    markers[4::13, 5::17] = random.integers(1, 9, (4, 4))
    name, allowed = archive.store(markers), u8 > 25
    for relief in (ranks.astype(np.uint16), (ranks / 7 - 99).astype(np.float32)):
        for rank, connectivity in enumerate((4, 8), 1):
            text = f"watershed connectivity={connectivity}"
            expect_labels(f"{text} markers={name}", relief, segmentation.watershed(relief, markers, rank))
            expect_labels(text, relief, segmentation.watershed(relief, connectivity=rank))
    masked = segmentation.watershed(relief, markers, mask=allowed)
    expect_labels(f"watershed {name} mask={archive.store(allowed.astype(np.uint8))}", relief, masked)
    numbered = segmentation.watershed(relief, measure.label(markers > 0))
    expect_labels(f"watershed {archive.store((markers > 0).astype(np.uint8) * 255)}", relief, numbered)
    filled = morphology.reconstruction(ranks + 300, ranks, "erosion", morphology.diamond(1))
    deep = measure.label(morphology.local_minima(filled, connectivity=1), connectivity=1)
    expect_labels("watershed depth=300", ranks.astype(np.uint16), segmentation.watershed(ranks, deep))


def floods() -> None:
    for rank, connectivity in enumerate((4, 8), 1):
        text = f"region-grow 50,35 connectivity={connectivity}"
        expect_mask(f"{text} tolerance=14", u8, segmentation.flood(u8, (35, 50), connectivity=rank, tolerance=14))
        mask = np.zeros((u8.shape[0] + 2, u8.shape[1] + 2), np.uint8)
        cv2.floodFill(u8.copy(), mask, (50, 35), 0, 6, 6, connectivity | cv2.FLOODFILL_MASK_ONLY)
        expect_mask(f"{text} tolerance=6 reference=neighbor", u8, mask[1:-1, 1:-1] > 0)


def colors() -> None:
    pixels, marked = rgb.reshape(-1, 3).astype(float), rgb[..., 0] > rgb[..., 2].astype(int) + 60
    sample, name = rgb[marked].astype(float), archive.store(marked.astype(np.uint8))
    mean, covariance = sample.mean(0), np.cov(sample.T, bias=True)
    offsets = rgb - mean
    expect_mask("color-segment 200,100,60 radius=70", rgb, np.linalg.norm(rgb - [200, 100, 60], axis=2) <= 70)
    expect_mask("color-segment 200,100,60 radius=50 method=box", rgb, np.abs(rgb - [200, 100, 60]).max(2) <= 50)
    text = f"color-segment sample={name} deviations=2"
    expect_mask(text, rgb, np.linalg.norm(offsets, axis=2) <= 2 * np.sqrt(np.trace(covariance)))
    expect_mask(f"{text} method=box", rgb, (np.abs(offsets) <= 2 * sample.std(0)).all(2))
    distance = spatial.distance.cdist(pixels, [mean], "mahalanobis", VI=np.linalg.inv(covariance))
    near = distance.reshape(marked.shape) <= 2
    for image in each(rgb, (rgb / 100 - 1).astype(np.float32)):
        expect_mask(f"{text} method=mahalanobis", image, near)
    given = f"color={archive.store(mean[None])} covariance={archive.store((covariance + covariance.T) / 2)}"
    expect_mask(f"color-segment {given} method=mahalanobis deviations=2", rgb, near)

    r, g, b = np.moveaxis(rgb.astype(float), 2, 0)
    with np.errstate(invalid="ignore"):
        from_red = np.degrees(np.arccos((r - g + r - b) / 2 / np.sqrt((r - g) ** 2 + (r - b) * (g - b))))
        saturation = 1 - 3 * rgb.min(2).astype(float) / (r + g + b)
        angles = [np.arccos(b / np.linalg.norm(rgb, axis=2)), np.arccos(r / np.hypot(r, g))]
    reddish = (from_red <= 17) & (saturation > 0.21)
    expect_mask("color-segment 255,0,0 method=hue angle=17 saturation=0.21", rgb, reddish)
    black = r + g + b == 0
    angles = [np.nan_to_num(angle) for angle in angles]
    parts = [
        np.digitize(a, np.linspace(a[~black].min(), a[~black].max(), n + 1)[1:-1])
        for a, n in zip(angles, (3, 5), strict=True)
    ]
    expect_labels("color-segment method=spherical divisions=3x5", rgb, np.where(black, 0, parts[0] * 5 + parts[1] + 1))


def region_means() -> None:
    labels = random.integers(0, 20, rgb.shape[:2], dtype=np.uint32) * 1000
    for image in each(rgb, (rgb / 100 - 1).astype(np.float32)):
        means = np.dstack([ndimage.mean(image[..., c], labels, labels) for c in range(3)])
        archive.case(f"show-labels means labels={archive.store(labels)}", image, means)


global_thresholds()
local_thresholds()
watersheds()
floods()
colors()
region_means()
archive.save()
