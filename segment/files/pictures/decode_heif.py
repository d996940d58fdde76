"""Decode HEIC and HEIF, at their full depth."""

from typing import BinaryIO

import numpy as np
import pi_heif

from ...image.picture import Picture
from .decoding import assemble, check_size, page_index


def decode_heif(file: BinaryIO, page: int | None) -> Picture:
    """Read one picture. The decoder turns it upright from the container's own record, not from EXIF."""
    container = pi_heif.open_heif(file, convert_hdr_to_8bit=False)
    image = container[page_index(page, len(container))]
    check_size(*image.size)
    return assemble(
        np.array(image), premultiplied=image.premultiplied_alpha, icc_profile=image.info.get("icc_profile")
    )
