"""Text from files, made fit for ImGui, which draws one glyph a letter from left to right."""

import itertools
import unicodedata
from functools import cache

_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\ufe0f"
"""Joiners and marks that belong in ordinary names."""
_MIRRORED = str.maketrans("()[]{}<>«»", ")(][}{><»«")
_TATWEEL = "\u0640"
_VOWELS_DRAWN_FIRST = "\u093f\u09bf\u09c7\u09c8\u0a3f\u0abf\u0bc6\u0bc7\u0bc8\u0d46\u0d47\u0d48"
"""Indic signs that are stored after their consonant."""


def one_line(text: str) -> str:
    """Any kind of space becomes a plain one, and a control character shows as U+FFFD."""

    def shown(letter: str) -> str:
        if letter.isprintable() or letter in _INVISIBLE:
            return letter
        return " " if letter.isspace() else "\ufffd"

    return "".join(map(shown, unicodedata.normalize("NFC", text)))


def as_drawn(text: str) -> str:
    """Arabic letters joined, and right-to-left runs reversed, in a left-to-right line."""
    clusters: list[str] = []
    for letter in text:
        if clusters and letter in _VOWELS_DRAWN_FIRST:
            clusters[-1] = letter + clusters[-1]
        elif clusters and unicodedata.bidirectional(letter) == "NSM":
            clusters[-1] += letter
        else:
            clusters.append(letter)
    drawn = "".join(_reordered(_joined(clusters)))
    return "".join(letter for letter in drawn if letter not in _INVISIBLE)


@cache
def _arabic_forms() -> dict[tuple[str, str], str]:
    """By letter and position. Unicode's presentation forms say what each one stands for."""
    forms = {}
    for code in (*range(0xFB50, 0xFC00), *range(0xFE80, 0xFEF5)):
        position, *letters = unicodedata.decomposition(chr(code)).split() or [""]
        if len(letters) == 1:
            forms[chr(int(letters[0], 16)), position] = chr(code)
    return forms | {(_TATWEEL, position): _TATWEEL for position in ("<initial>", "<final>")}


def _joined(clusters: list[str]) -> list[str]:
    forms = _arabic_forms()
    links = [
        (first[0], "<initial>") in forms and (second[0], "<final>") in forms
        for first, second in itertools.pairwise([" ", *clusters, " "])
    ]
    positions = {(True, True): "<medial>", (True, False): "<final>", (False, True): "<initial>"}
    return [
        forms.get((cluster[0], positions.get(sides, "")), cluster[0]) + cluster[1:]
        for cluster, sides in zip(clusters, itertools.pairwise(links), strict=True)
    ]


def _reordered(clusters: list[str]) -> list[str]:
    """Unicode's bidirectional algorithm, for text with no embeddings."""
    kinds = [unicodedata.bidirectional(cluster[0]) for cluster in clusters]
    drawn: list[str] = []
    start = 0
    while start < len(clusters):
        if kinds[start] not in ("R", "AL"):
            drawn.append(clusters[start])
            start += 1
            continue
        # The run ends with its last letter or digit before a left-to-right letter.
        end = start
        for index in itertools.takewhile(lambda at: kinds[at] != "L", range(start, len(kinds))):
            end = index + 1 if kinds[index] in ("R", "AL", "EN", "AN") else end
        drawn += _reversed(clusters[start:end], kinds[start:end])
        start = end
    return drawn


def _reversed(clusters: list[str], kinds: list[str]) -> list[str]:
    """A number, with any separators inside it, still reads from the left."""
    digits = [False, *(kind in ("EN", "AN") for kind in kinds), False]
    in_number = [
        digits[at + 1] or (kind in ("CS", "ES") and digits[at] and digits[at + 2])
        for at, kind in enumerate(kinds)
    ]
    pieces: list[str] = []
    for is_number, group in itertools.groupby(range(len(kinds)), in_number.__getitem__):
        letters = [clusters[at] for at in group]
        pieces += ["".join(letters)] if is_number else letters
    return [piece.translate(_MIRRORED) for piece in reversed(pieces)]
