"""Names in any script, as the letters stand on the screen from left to right."""

import unicodedata

import pytest

from viewer.lettering.scripts import as_drawn, one_line

ALEF, BET, GIMEL = "\u05d0", "\u05d1", "\u05d2"


@pytest.mark.parametrize("name", ["100%s %n.exr", "shot.####.exr", "Привет é", "日本語 (2)"])
def test_left_to_right_names_stay_as_they_are(name):
    assert as_drawn(one_line(name)) == name


@pytest.mark.parametrize(
    ("stored", "drawn"),
    [
        (f"{ALEF}{BET} {GIMEL}.exr", f"{GIMEL} {BET}{ALEF}.exr"),
        (f"a {ALEF}{BET} 1.25 b", f"a 1.25 {BET}{ALEF} b"),
        (f"{ALEF}({BET}){GIMEL}", f"{GIMEL}({BET}){ALEF}"),
        (f"{ALEF}\u05b8{BET}", f"{BET}{ALEF}\u05b8"),
        ("\u0939\u093f", "\u093f\u0939"),
    ],
)
def test_letters_are_put_in_the_order_in_which_they_are_seen(stored, drawn):
    assert as_drawn(stored) == drawn


def test_arabic_letters_join():
    drawn = as_drawn("\u0645\u0631\u062d\u0628\u0627")
    assert [unicodedata.name(letter).removeprefix("ARABIC LETTER ") for letter in drawn] == [
        "ALEF FINAL FORM",
        "BEH MEDIAL FORM",
        "HAH INITIAL FORM",
        "REH FINAL FORM",
        "MEEM INITIAL FORM",
    ]


def test_spaces_and_joiners_are_not_shown_as_faults_and_controls_are():
    assert as_drawn(one_line("a\u202fb\u3000c\nd\u200ce")) == "a b c de"
    assert one_line("a\x00\u202e\udce9") == "a\ufffd\ufffd\ufffd"
