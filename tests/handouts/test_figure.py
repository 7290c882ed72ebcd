import numpy as np
import pypdfium2
import pytest
from PIL import Image as Pillow
from scipy import ndimage

import viewer
from viewer.cli import main
from viewer.compare.places import BOX_COLOURS, worst_regions

WORDS = ["compare", "noisy.exr", "dark.exr", "ref.exr", "--inset", "60,10,20,16"]


def framed(name, colour):
    """What lies within each frame of that colour, from left to right."""
    with Pillow.open(name) as file:
        pixels = np.array(file)
    is_frame = (pixels == colour).all(axis=2)
    inside, _ = ndimage.label(ndimage.binary_fill_holes(is_frame) & ~is_frame)
    return [pixels[box] for box in sorted(ndimage.find_objects(inside), key=lambda b: b[1].start)]


def through_the_references_curve(name):
    with viewer.Pipeline((96, 64), {"adaptation.lock": True}) as pipeline:
        pipeline.source = "ref.exr"
        pipeline.settle()
        return viewer.tonemap(name, pipeline.look())


def test_insets_are_hard_pixels_through_the_references_curve():
    assert main([*WORDS, "--no-scores", "--figure", "f.png"]) == 0
    _, *insets = framed("f.png", BOX_COLOURS[0])
    for inset, name in zip(insets, ("noisy.exr", "dark.exr", "ref.exr"), strict=True):
        times = len(inset) // 16
        assert np.array_equal(inset, inset[::times, ::times].repeat(times, 0).repeat(times, 1))
        expected = through_the_references_curve(name)[10:26, 60:80]
        np.testing.assert_allclose(inset[::times, ::times], expected, atol=1)
    assert insets[1].mean() < insets[2].mean() - 10


def test_a_pdf_has_real_text_with_the_best_in_bold_and_lossless_pictures():
    assert main([*WORDS, "--figure", "f.pdf", "--error-maps", "--name", "Ours (é)"]) == 0
    with pypdfium2.PdfDocument("f.pdf") as document:
        page = document[0]
        text, objects = page.get_textpage(), list(page.get_objects())
        words = [
            (text.get_text_bounded(*each.get_bounds()).strip(), each.get_font().get_base_name())
            for each in objects
            if isinstance(each, pypdfium2.PdfTextObj)
        ]
        pictures = [each for each in objects if isinstance(each, pypdfium2.PdfImage)]
        assert all(set(each.get_filters()) <= {"FlateDecode", "ASCII85Decode"} for each in pictures)
        whole = np.array(pictures[0].get_bitmap().to_pil().convert("RGB"))
    assert {"Ours (é)", "dark.exr", "Reference", "FLIP", "0.5"} <= {word for word, _ in words}
    best = viewer.score("noisy.exr", "ref.exr")["scores"]
    best["ssim"] = viewer.score("dark.exr", "ref.exr")["scores"]["ssim"]
    bold = [float(word) for word, font in words if "Bold" in font]
    assert bold == pytest.approx(list(best.values()), rel=2e-3)
    times = len(whole) // 64
    assert np.array_equal(whole[::times, ::times], viewer.tonemap("ref.exr"))


def test_with_no_inset_the_region_that_differs_is_chosen():
    assert main(["compare", "spot.exr", "ref.exr", "--figure", "f.png"]) == 0
    _, spot, reference = framed("f.png", BOX_COLOURS[0])
    centre = np.argwhere((spot != reference).any(axis=2)).mean(axis=0) / len(spot)
    assert centre == pytest.approx([0.5, 0.5], abs=0.1)


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (17, 17), (301, 403)])
def test_regions_lie_within_the_picture_and_hold_a_fault_in_any_corner(shape):
    for y, x in ((0, 0), (shape[0] - 1, shape[1] - 1)):
        errors = np.zeros(shape, np.float32)
        errors[y, x] = 1
        ((left, top, width, height),) = worst_regions(errors, 3)
        assert (
            0 <= left <= x < left + width <= shape[1] and 0 <= top <= y < top + height <= shape[0]
        )
