"""Percent of pixels wrong after denoising, as a Markdown table: python benchmarks/denoising.py

Both peers are tuned against the clean picture, which `segment.denoise` never sees. The median filter
gets its best window. The fixed cut, a plain Ising energy, gets its best smoothness and connectivity.
"""

from collections.abc import Iterator

import cv2
import numpy as np
import skimage.data
from skimage.filters import threshold_sauvola

import segment

WINDOWS = range(3, 17, 2)
SPECK_COSTS = np.geomspace(0.5, 5, 24)
"""What a lone pixel pays for its outline, as a multiple of what it pays for changing colour."""
NEIGHBOURHOODS = [{(0, 1): 1, (1, 0): 1}, {(0, 1): 1, (1, 0): 1, (1, 1): 0.5**0.5, (1, -1): 0.5**0.5}]


def cases() -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each case's name, its clean bitmap, and its noisy picture from 0 to 1."""
    scan = skimage.data.page()
    clean = {"horse": skimage.data.horse(), "page": scan > threshold_sauvola(scan, 25)}
    for name, rate in [("horse", 0.1), ("horse", 0.3), ("page", 0.05), ("page", 0.1), ("page", 0)]:
        flips = np.random.default_rng(0).random(clean[name].shape) < rate
        yield f"{name}, {rate:.0%} flips" if rate else f"{name}, clean", clean[name], clean[name] ^ flips
    for name, grain in [("horse", 0.5), ("page", 0.3)]:
        noisy = np.random.default_rng(0).normal(clean[name], grain)
        yield f"{name}, grey with Gaussian noise of {grain}", clean[name], noisy


def median_filters(noisy: np.ndarray) -> Iterator[np.ndarray]:
    for window in WINDOWS:
        yield cv2.medianBlur((noisy > 0.5).astype(np.uint8), window) > 0


def fixed_cuts(noisy: np.ndarray) -> Iterator[np.ndarray]:
    unary = np.rint(1000 * np.stack([noisy, 1.0 - noisy], -1)).astype(np.int32)
    for shares in NEIGHBOURHOODS:
        for cost in SPECK_COSTS:
            unit = 1000 * cost / (2 * sum(shares.values()))
            weights = {offset: round(unit * share) for offset, share in shares.items()}
            yield segment.solve(segment.GridEnergy(unary, weights)).labels


def percent_wrong(mask: np.ndarray, clean: np.ndarray) -> float:
    return 100 * float(np.mean(mask != clean))


def main() -> None:
    print("| Picture | `segment.denoise` | Best median | Best fixed cut | Flip rate, smoothness found |")
    print("|---|--:|--:|--:|--:|")
    for name, clean, noisy in cases():
        result = segment.denoise(noisy)
        ours = percent_wrong(result.mask, clean)
        median = min(percent_wrong(mask, clean) for mask in median_filters(noisy))
        fixed = min(percent_wrong(mask, clean) for mask in fixed_cuts(noisy))
        found = f"{result.flip_rate:.3f}, {result.smoothness:.2f}"
        print(f"| {name} | {ours:.2f} | {median:.2f} | {fixed:.2f} | {found} |", flush=True)
        assert result.solution.energy == result.solution.lower_bound, f"{name}: the cut is not optimal"
        assert ours < median, f"{name}: a median filter does better"
        assert ours <= max(1.2 * fixed, 0.05), f"{name}: not within 20% of the best fixed cut"


if __name__ == "__main__":
    main()
