"""What a TIFF page's samples stand for: colour, alpha, or a raster of measurements with holes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from viewer.colour import CIE_XYZ, float32_saturating
from viewer.formats.encoding.description import NO_OVERRIDE, Description, Override, usual_for
from viewer.formats.encoding.icc import from_profile
from viewer.formats.image import Image
from viewer.formats.pixels.layers import as_data, as_data_by_sign, as_pair
from viewer.formats.pixels.samples import image_from_samples, with_notices
from viewer.formats.tiff.colour_models import LAB, lab_description

LOG_ENCODED = (PHOTOMETRIC.LOGL, PHOTOMETRIC.LOGLUV)
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
STONITS_TAG = 37439
_NO_DATA_TAG = 42113


def image_from_page(
    samples: np.ndarray, page: Any, override: Override, progress: Callable[[float], None]
) -> Image:
    profile = page.iccprofile if isinstance(page.iccprofile, bytes) else None
    notices: list[str] = []
    alpha = None
    if page.photometric == PHOTOMETRIC.SEPARATED:
        from viewer.formats.jpeg.file import rgb_from_inks

        codes = (samples[..., :4] >> 8 * (samples.itemsize - 1)).astype(np.uint8)
        samples, profile = rgb_from_inks(codes, profile), None
    elif page.photometric not in (PHOTOMETRIC.PALETTE, *LOG_ENCODED):
        samples, alpha, notices = _bands(samples, page)
    is_float = page.photometric in LOG_ENCODED or page.dtype.kind == "f"
    is_codes = samples.dtype.kind == "u"
    band_count = samples.shape[2] - (alpha is not None)
    is_raster = _NO_DATA_TAG in page.tags and band_count < 3 and samples.dtype != np.uint8
    is_empty = _no_data(samples[..., :band_count], page)

    if band_count == 2 or is_raster or not (is_float or is_codes):
        notices += ["Its alpha is left out, since its values are data."] * (alpha is not None)
        return with_notices(_data(samples, band_count, is_empty, page), *notices)
    description = from_profile(profile, band_count, usual_for(samples))
    if page.photometric in LOG_ENCODED:
        description = Description(chromaticities=CIE_XYZ)
    elif page.photometric in LAB:
        description, override = lab_description(page), NO_OVERRIDE
    nits = page.tags.valueof(STONITS_TAG)
    if is_float and isinstance(nits, float) and 0 < nits < np.inf:
        description = replace(description, nits_per_unit=nits)
    image = image_from_samples(
        samples,
        description,
        override,
        white_code=_white_code(samples, page) if is_codes else None,
        is_premultiplied=alpha == EXTRASAMPLE.ASSOCALPHA,
        progress=progress,
    )
    if is_empty is not None:
        image = replace(image, pixels=_with_holes(image.pixels, is_empty))
    if page.photometric in LOG_ENCODED:
        image = replace(image, sample_type=page.photometric.name.lower())
    elif page.photometric in LAB:
        image = replace(image, colour_space="CIELAB")
    elif is_float:
        image = replace(image, sample_type=str(page.dtype))
        image = as_data_by_sign(image) if alpha is None else image
    return with_notices(image, *notices)


def band_as_data(band: np.ndarray, page: Any) -> Image:
    return _data(band.copy(), 1, _no_data(band, page), page)


def bands_left_out(samples: np.ndarray, page: Any) -> dict[str, np.ndarray]:
    if page.photometric in (PHOTOMETRIC.SEPARATED, PHOTOMETRIC.PALETTE, *LOG_ENCODED):
        return {}
    kept, alpha_at, _ = _shown_bands(samples, page)
    others = (at for at in range(len(kept), samples.shape[2]) if at != alpha_at)
    return {f"band{at + 1}": samples[..., at : at + 1] for at in others}


def _shown_bands(samples: np.ndarray, page: Any) -> tuple[list[int], int | None, object]:
    """Up to three; and the place and kind of the one that is declared as alpha."""
    total = samples.shape[2]
    extras = dict(enumerate(page.extrasamples, total - len(page.extrasamples)))
    alpha_at = next((at for at, kind in extras.items() if kind in _ALPHAS and at > 0), None)
    # Writers of arrays often call three channels grey with extra samples.
    kept = list(range(min(3, alpha_at or total)))
    if len(kept) == 2 and not _are_a_pair(samples[..., :2]):
        kept = [0]
    return kept, alpha_at, extras[alpha_at] if alpha_at else None


def _bands(samples: np.ndarray, page: Any) -> tuple[np.ndarray, object, list[str]]:
    """Up to three bands, and then the one that is declared as alpha; its kind; and any notice."""
    total, (kept, alpha_at, alpha) = samples.shape[2], _shown_bands(samples, page)
    left_out = total - len(kept) - bool(alpha_at)
    notice = (
        f"Of its {total} bands, the first {f'{len(kept)} are' if kept[1:] else 'is'} shown. "
        "A band that is not declared as alpha is not taken for it. "
        f"The channel band{len(kept) + 1 + (alpha_at == len(kept))} shows the next."
    )
    kept += [alpha_at] if alpha_at else []
    chosen = samples[..., : len(kept)] if kept[-1] == len(kept) - 1 else samples[..., kept]
    return chosen, alpha, [notice] if left_out else []


def _are_a_pair(bands: np.ndarray) -> bool:
    """Codes are grey with something beside it, and so is what has a mask or shares beside it."""
    second = bands[::8, ::8, 1]
    is_share = bands.dtype.kind == "u" or (second <= 1).mean() > 0.9
    return not is_share or bool(bands[::8, ::8].min() < 0)


def _white_code(codes: np.ndarray, page: Any) -> int | None:
    is_converted = page.photometric in (PHOTOMETRIC.PALETTE, PHOTOMETRIC.SEPARATED)
    if is_converted or not isinstance(page.bitspersample, int):
        return None
    top = 2**page.bitspersample - 1
    stated = int(np.max(page.tags.valueof("MaxSampleValue", top)))
    # Some writers give the picture's brightest code, or 255 whatever the depth.
    is_depth = top > 255 and 255 <= stated <= top // 2 and codes.max() <= stated
    return stated if is_depth else top


def _no_data(bands: np.ndarray, page: Any) -> np.ndarray | None:
    """Where every band holds GDAL's mark for nothing. None if none does."""
    try:
        mark = np.array([float(str(page.tags.valueof(_NO_DATA_TAG)).replace(",", "."))])
    except ValueError:
        return None
    if page.photometric == PHOTOMETRIC.PALETTE:
        return None
    if bands.dtype.kind == "f":  # It is rounded as the samples were.
        with np.errstate(over="ignore"):
            mark = float32_saturating(mark).astype(bands.dtype)
    is_empty = (np.isnan(bands) if np.isnan(mark[0]) else bands == mark).all(axis=2)
    return is_empty if is_empty.any() else None


def _data(samples: np.ndarray, band_count: int, is_empty: np.ndarray | None, page: Any) -> Image:
    """Any alpha is left out: it would have to be multiplied into the measurements."""
    values = samples[..., :band_count]
    values = values if values.dtype.kind == "f" else values.astype(np.float32)
    if is_empty is not None:
        values[is_empty] = np.nan  # which no range counts
    image = Image(values, (values.shape[1], values.shape[0]), sample_type=str(page.dtype))
    image = as_pair(image) if band_count == 2 else as_data(image)
    if (
        page.dtype.kind == "u"
        and band_count == 3
        and values.max() > (top := 2.0**page.bitspersample) / 16
    ):
        image = replace(image, value_range=(0.0, top))  # colours that use the whole type
    return image if is_empty is None else replace(image, pixels=_with_holes(image.pixels, is_empty))


def _with_holes(pixels: np.ndarray, is_empty: np.ndarray) -> np.ndarray:
    if pixels.shape[2] in (1, 3):
        pixels = np.dstack([pixels, np.ones_like(pixels[..., 0])])
    pixels[is_empty] = 0
    return pixels
