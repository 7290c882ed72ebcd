"""Embedded ICC profiles.

Most are three primaries and a curve. Those are read here, so that values above 1 and outside the
gamut survive. Little CMS applies the ones that are made of tables.
"""

import re
import struct
from dataclasses import replace

import numpy as np

from viewer import colour
from viewer.formats.encoding.description import PRIMARIES, Description, from_cicp
from viewer.formats.encoding.transfer import HLG, LINEAR, PQ, SRGB, Transfer, power, tabulated

# The many profiles called sRGB differ from the formula, and each other, by less than this.
_SAME_CURVE = 0.004
_SAME_MATRIX = 0.003
_RELATIVE_COLORIMETRIC = 1
_TAG_TABLE_AT = 128
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)
# An ICC curve ends at 1, so before the `cicp` tag only its name told an HDR profile.
_HDR_BY_NAME = {r"(?<![A-Za-z])(PQ|ST[ ._]?2084)(?![A-Za-z0-9])": PQ, r"(?<![A-Za-z])HLG": HLG}


def from_profile(profile: bytes | None, colour_count: int, usual: Description) -> Description:
    """`usual` where there is no profile; and with a notice where it cannot be used."""
    if not profile:
        return usual
    try:
        return replace(_description(profile, colour_count), states_primaries=True)
    except (struct.error, ValueError, IndexError, TypeError, RuntimeError):
        return usual.in_place_of("Its ICC profile is damaged or does not fit it")


def _description(profile: bytes, colour_count: int) -> Description:
    tags = _tags(profile)
    if b"cicp" in tags:
        return from_cicp(*tags[b"cicp"][8:10])
    name = tags.get(b"desc", b"")[12:].replace(b"\0", b"").decode("latin-1")
    for pattern, transfer in _HDR_BY_NAME.items():
        if re.search(pattern, name):
            by_name = PRIMARIES["p3" if "P3" in name else "rec2020"]
            return Description(transfer, _chromaticities(tags) or by_name)
    curves = {tags[tag] for tag in (b"rTRC", b"gTRC", b"bTRC", b"kTRC") if tag in tags}
    chromaticities = colour.REC709 if b"kTRC" in tags else _chromaticities(tags)
    if len(curves) == 1 and chromaticities and b"A2B0" not in tags:
        return Description(_transfer(curves.pop()), chromaticities)
    return _by_little_cms(profile, colour_count)


def _tags(profile: bytes) -> dict[bytes, bytes]:
    (count,) = struct.unpack_from(">I", profile, _TAG_TABLE_AT)
    if profile[36:40] != b"acsp" or count > 1000:
        raise ValueError("not a profile")
    entries = struct.iter_unpack(">4sII", profile[_TAG_TABLE_AT + 4 :][: 12 * count])
    # Tables for Little CMS can be large, and are not read here.
    return {name: profile[at : at + min(size, 2**18)] for name, at, size in entries}


def _fixed(data: bytes, offset: int, count: int) -> np.ndarray:
    return np.frombuffer(data, ">i4", count, offset) / 65536


def _chromaticities(tags: dict[bytes, bytes]) -> colour.Chromaticities | None:
    if not {b"rXYZ", b"gXYZ", b"bXYZ"} <= tags.keys():
        return None
    primaries = [_fixed(tags[name], 8, 3) for name in (b"rXYZ", b"gXYZ", b"bXYZ")]
    xyz = np.array([*primaries, np.sum(primaries, axis=0)])
    with np.errstate(all="ignore"):
        stated = tuple((xyz[:, :2] / xyz.sum(axis=1, keepdims=True)).ravel().tolist())
    if not colour.are_valid(stated):
        return None
    # A profile's primaries have been adapted to D50. Known ones get their own numbers back.
    for known in PRIMARIES.values():
        if np.abs(_matrix(stated) - _matrix(known)).max() < _SAME_MATRIX:
            return known
    return stated


def _matrix(chromaticities: colour.Chromaticities) -> np.ndarray:
    matrix = colour.rec709_from(chromaticities)
    return np.eye(3) if matrix is None else matrix


def _transfer(tag: bytes) -> Transfer:
    signal = np.linspace(0, 1, 4097)
    if tag[:4] == b"curv":
        (count,) = struct.unpack_from(">I", tag, 8)
        entries = np.frombuffer(tag, ">u2", count, 12)
        if count < 2:
            return _checked_power(entries[0] / 256) if count else LINEAR
        signal, linear = np.linspace(0, 1, count), entries / 65535
    elif tag[:4] == b"para":
        kind = int.from_bytes(tag[8:10])
        gamma, *rest = _fixed(tag, 12, _PARAMETER_COUNTS[kind]).tolist()
        if not rest:
            return _checked_power(gamma)
        a, b, c, d, e, f = (*rest, 0, 0, 0, 0)[:6]
        with np.errstate(all="ignore"):
            upper = np.maximum(a * signal + b, 0) ** gamma
        linear = upper + c if kind < 3 else np.where(signal >= d, upper + e, c * signal + f)
    else:
        raise ValueError("not a curve")
    if not (np.isfinite(linear).all() and 0 <= linear[0] < linear[-1] < 1e3):
        raise ValueError("the curve does not rise")
    for known in (LINEAR, SRGB):
        dense = np.linspace(0, 1, 65)
        if np.abs(known.linear_from(dense) - np.interp(dense, signal, linear)).max() < _SAME_CURVE:
            return known
    return tabulated("ICC curve", signal, np.maximum.accumulate(linear))


def _checked_power(gamma: float) -> Transfer:
    if not 0.1 < gamma < 10:
        raise ValueError("no such gamma")
    return power(float(gamma))


def _by_little_cms(profile: bytes, colour_count: int) -> Description:
    import imagecodecs

    linear_rec709 = imagecodecs.cms_profile(
        "rgb",
        whitepoint=(*colour.D65, 1.0),
        primaries=[value for i in (0, 2, 4) for value in (*colour.REC709[i : i + 2], 1.0)],
        gamma=1.0,
    )

    def convert(encoded: np.ndarray) -> np.ndarray:
        linear = imagecodecs.cms_transform(
            np.ascontiguousarray(encoded if colour_count == 3 else encoded[..., 0], np.float32),
            profile,
            linear_rec709,
            colorspace="rgb" if colour_count == 3 else "gray",
            outcolorspace="rgb",
            outdtype=np.float32,
            intent=_RELATIVE_COLORIMETRIC,
        )
        return linear if colour_count == 3 else linear[..., 1:2]

    levels = np.linspace(0, 1, 9, dtype=np.float32)
    lattice = np.stack(np.meshgrid(*[levels] * colour_count), axis=-1).reshape(9, -1, colour_count)
    is_srgb = np.abs(convert(lattice) - SRGB.linear_from(lattice)).max() <= _SAME_CURVE
    return replace(Description(SRGB), converter=None if is_srgb else convert)
