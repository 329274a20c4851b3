"""Prints the seconds that scikit-image's SSIM and NVIDIA's FLIP take on two images."""

import json
import sys
from timeit import repeat

import flip_evaluator
import numpy as np
from PIL import Image
from skimage.metrics import structural_similarity

images = [np.asarray(Image.open(path).convert("RGB")) for path in sys.argv[1:]]
floats = [image.astype(np.float32) / 255 for image in images]


def ssim() -> None:
    structural_similarity(
        images[0],
        images[1],
        channel_axis=2,
        gaussian_weights=True,
        use_sample_covariance=False,
    )


def flip() -> None:
    flip_evaluator.evaluate(floats[0], floats[1], "LDR", applyMagma=False)


print(json.dumps([min(repeat(work, number=1, repeat=3)) for work in (ssim, flip)]))
