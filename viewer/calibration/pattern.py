"""The test pattern: a card of fixed size in the middle of a screen of any size.

A camera has to resolve single pixels, so a small card serves better than a full screen, and a
photograph of it can be measured without knowing the screen's size. Positions are in pixels, right
of and below the card's top left corner. Levels are linear light.
"""

from functools import cache

import numpy as np

from viewer.colour import REC709_LUMINANCE, linear_from_srgb, srgb_from_linear
from viewer.errors import SettingError

CARD_SIZE = (384, 288)

MARK_CENTRES = np.array([(28.0, 28.0), (356.0, 28.0), (356.0, 260.0), (28.0, 260.0)])
"""Clockwise."""
MARK_RADIUS_PX, HOLE_RADIUS_PX = 19.0, 9.5

TILE_PX = 32
"""The texture's period. Any square of this size has the same spectrum, wherever it is cut."""
TILE_COUNTS = (8, 5)
TILES_CORNER = (64, 64)
FREQUENCIES = np.stack(np.meshgrid(*[np.fft.fftfreq(TILE_PX)] * 2), axis=-1)
"""Across and down, in cycles a pixel, for each bin of a tile's spectrum."""
RADIAL_FREQUENCY = np.linalg.norm(FREQUENCIES, axis=-1)
IN_TEXTURE = (RADIAL_FREQUENCY > 0.05) & (RADIAL_FREQUENCY < 0.45)

STEP_CENTRES = np.array([(80.0 + 32 * column, y) for y in (28, 260) for column in range(8)])
STEP_LEVELS = np.geomspace(0.12, 0.6, 8)[[7, 0, 5, 2, 6, 3, 1, 4, 3, 6, 7, 1, 0, 4, 2, 5]]
"""Shuffled, so that uneven light is not taken for gamma, and no turned or mirrored card matches."""

# Far enough from black and white that the sharpest filter neither clips nor goes negative.
_DARK, _LIGHT = 0.06, 0.6
_TEXTURE_MEAN, _TEXTURE_RMS = 0.33, 0.05
_TEXTURE_MARGIN_PX = 10
_STEP_PX = 32


def pattern(size: tuple[int, int]) -> np.ndarray:
    """(h, w, 3) uint8, to be shown pixel for pixel."""
    if not fits(size):
        needed, given = ("{}x{}".format(*each) for each in (CARD_SIZE, size))
        raise SettingError(f"the test pattern needs at least {needed} pixels, not {given}")
    screen = np.full((size[1], size[0], 3), _card()[0, 0])
    card_of(screen)[...] = _card()[..., None]
    return screen


def fits(size: tuple[int, int]) -> bool:
    return size[0] >= CARD_SIZE[0] and size[1] >= CARD_SIZE[1]


def card_of(screen: np.ndarray, margin_px: int = 0) -> np.ndarray:
    """A view of the card, with as much of the margin as the screen has."""
    (width, height), side = CARD_SIZE, margin_px
    left, top = (screen.shape[1] - width) // 2, (screen.shape[0] - height) // 2
    return screen[
        max(top - side, 0) : top + height + side, max(left - side, 0) : left + width + side
    ]


def light_from_codes(codes: np.ndarray) -> np.ndarray:
    """(h, w) float32 luminance of an (h, w, 3) uint8 sRGB picture."""
    light = linear_from_srgb(np.arange(256) / 255).astype(np.float32)
    return luminance(light[codes])


def luminance(rgb: np.ndarray) -> np.ndarray:
    return rgb[..., :3] @ np.array(REC709_LUMINANCE, np.float32)


def codes_from_light(light: np.ndarray) -> np.ndarray:
    return np.rint(255 * srgb_from_linear(np.clip(light, 0, 1))).astype(np.uint8)


def tile_spectrum_of(screen: np.ndarray) -> np.ndarray:
    """Of the texture as it stands in a screen's own pixels, relative to its mean."""
    (left, top), (columns, rows) = TILES_CORNER, TILE_COUNTS
    texture = card_of(screen)[top : top + rows * TILE_PX, left : left + columns * TILE_PX]
    tile = light_from_codes(texture).reshape(rows, TILE_PX, columns, TILE_PX).mean(axis=(0, 2))
    return np.fft.fft2(tile / tile.mean(), norm="forward") * IN_TEXTURE


@cache
def sent_spectrum() -> np.ndarray:
    return tile_spectrum_of(pattern(CARD_SIZE))


@cache
def _card() -> np.ndarray:
    light = np.full(CARD_SIZE[::-1], _DARK)
    y, x = np.indices(light.shape) + 0.5
    for mark_x, mark_y in MARK_CENTRES:
        radius_px = np.hypot(x - mark_x, y - mark_y)
        inside_px = np.minimum(MARK_RADIUS_PX - radius_px, radius_px - HOLE_RADIUS_PX)
        light += (_LIGHT - _DARK) * np.clip(inside_px + 0.5, 0, 1)
    for (step_x, step_y), level in zip(STEP_CENTRES, STEP_LEVELS, strict=True):
        light[np.maximum(abs(x - step_x), abs(y - step_y)) < _STEP_PX / 2] = level
    columns, rows = (
        np.arange(start - _TEXTURE_MARGIN_PX, start + count * TILE_PX + _TEXTURE_MARGIN_PX)
        for start, count in zip(TILES_CORNER, TILE_COUNTS, strict=True)
    )
    light[np.ix_(rows, columns)] = _tile()[np.ix_(rows % TILE_PX, columns % TILE_PX)]
    return codes_from_light(light)


def _tile() -> np.ndarray:
    """Every frequency at a set strength and a random phase."""
    # RandomState's numbers are the same in every NumPy, so old photographs stay valid.
    phases = np.angle(np.fft.fft2(np.random.RandomState(1).standard_normal((TILE_PX, TILE_PX))))
    amplitudes = IN_TEXTURE / np.sqrt(np.maximum(RADIAL_FREQUENCY, 1e-3))
    waves = np.fft.ifft2(amplitudes * np.exp(1j * phases)).real
    return _TEXTURE_MEAN + _TEXTURE_RMS * waves / waves.std()
