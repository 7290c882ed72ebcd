"""Text from files, made fit for what draws one glyph a letter from left to right."""

import re
import unicodedata

_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\ufe0f"
"""Joiners and marks that belong in ordinary names."""
_VOWEL_AFTER_A_LETTER = re.compile(
    "(.)([\u093f\u09bf\u09c7\u09c8\u0a3f\u0abf\u0bc6\u0bc7\u0bc8\u0d46\u0d47\u0d48])"
)
"""Indic signs that are stored after their consonant, and drawn before it."""
_MARKS_BEFORE_A_LETTER = re.compile("([\u0591-\u05bd\u05bf\u05c1\u05c2\u064b-\u065f\u0670]+)(.)")
"""Hebrew's and Arabic's."""


def one_line(text: str) -> str:
    """Any kind of space becomes a plain one, and a control character shows as U+FFFD."""

    def shown(letter: str) -> str:
        if letter.isprintable() or letter in _INVISIBLE:
            return letter
        return " " if letter.isspace() else "\ufffd"

    return "".join(map(shown, unicodedata.normalize("NFC", text)))


def as_drawn(text: str) -> str:
    """Arabic letters joined, and right-to-left runs reversed, in a left-to-right line."""
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text):
        from arabic_reshaper import ArabicReshaper
        from bidi.algorithm import get_display  # the one that also mirrors brackets

        joined = ArabicReshaper({"delete_harakat": False}).reshape(text)
        # ImGui draws a mark over the letter before it, so each goes back behind its own.
        text = _MARKS_BEFORE_A_LETTER.sub(r"\2\1", get_display(joined, base_dir="L"))
    text = _VOWEL_AFTER_A_LETTER.sub(r"\2\1", text)
    return "".join(letter for letter in text if letter not in _INVISIBLE)
