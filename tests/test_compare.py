from dataclasses import replace

import numpy as np
import pytest

from viewer.compare import METRICS, OPERATORS, composite, error_image, measure
from viewer.errors import ArrayError, SettingError
from viewer.formats import image_from_array


def picture(values, **fields):
    return replace(image_from_array(np.array(values, np.float32)), **fields)


def flat(*channels, size=(1, 1), **fields):
    return picture(np.full((size[1], size[0], len(channels)), channels), **fields)


def test_the_five_metrics_by_hand():
    expected = {"e": -2, "ae": 2, "se": 4, "rae": 2 / 3.01, "rse": 4 / 9.01}
    comparison = measure(flat(1), flat(3))
    assert comparison.means == pytest.approx(expected)
    assert (comparison.alpha_means, comparison.nonfinite_pixels) == (None, 0)


@pytest.mark.parametrize("metric", METRICS)
def test_the_mean_is_that_of_the_error_image(metric):
    image, reference = np.random.default_rng(0).lognormal(size=(2, 300, 200, 3)).astype("f4")
    errors = error_image(picture(image), picture(reference), metric)
    expected = METRICS[metric].error(image.astype("f8") - reference, reference.astype("f8"))
    np.testing.assert_allclose(errors.pixels, expected, rtol=1e-6)
    assert measure(picture(image), picture(reference)).means[metric] == pytest.approx(
        expected.mean()
    )
    assert errors.content == "data"
    assert errors.value_range == error_image(*[picture(reference)] * 2, metric).value_range


def test_extreme_values_neither_overflow_nor_cancel():
    half = image_from_array(np.full((1, 1), 60000, np.float16))
    assert measure(half, flat(0)).means["se"] == 60000**2
    assert measure(flat(3e38), flat(-3e38)).means["se"] == pytest.approx(3.6e77)
    assert np.isfinite(error_image(flat(3e38), flat(-3e38), "se").pixels).all()
    assert measure(flat(0), flat(-1)).means["rae"] == pytest.approx(1 / 1.01)


def test_grey_is_compared_with_each_colour_and_alpha_apart():
    assert error_image(flat(2, 0.25), flat(1, 2, 4), "e").pixels[:].tolist() == [[[1, 0, -2]]]
    comparison = measure(flat(2, 0.25), flat(1, 2, 4))
    assert (comparison.means["ae"], comparison.alpha_means["ae"]) == (1, 0.75)


def test_nan_and_unshared_infinities_are_counted_and_left_out():
    image = picture([[np.nan, np.nan, np.inf, 1, np.inf, 3]])
    reference = picture([[0, np.nan, 1, -np.inf, np.inf, 1]])
    comparison = measure(image, reference)
    assert (comparison.nonfinite_pixels, comparison.means["ae"]) == (4, 1)
    assert comparison.means["rse"] == pytest.approx(4 / 1.01 / 2)
    for metric in METRICS:
        finite = np.isfinite(error_image(image, reference, metric).pixels[0, :, 0])
        assert finite.tolist() == [False] * 4 + [True] * 2
    assert np.isnan(measure(flat(np.nan), flat(0)).means["ae"])


def test_data_windows_are_placed_in_the_display_window():
    cropped = picture([[1, 2], [3, 4]], display_size=(3, 2), data_offset=(2, -1))
    outside = flat(9, display_size=(3, 2), data_offset=(-5, 7))
    assert error_image(cropped, outside, "e").pixels[..., 0].tolist() == [[0, 0, 3], [0, 0, 0]]
    assert measure(cropped, picture([[0, 0, 3], [0, 0, 0]])).means["ae"] == 0


def test_differing_sizes_and_unknown_names_are_errors():
    with pytest.raises(ArrayError, match=r"2x1.*1x2"):
        measure(flat(0, size=(2, 1)), flat(0, size=(1, 2)))
    with pytest.raises(SettingError, match="rse"):
        error_image(flat(0), flat(0), "psnr")
    with pytest.raises(SettingError, match="a-over-b"):
        composite(flat(0), flat(0), "plus")


# Which picture shows where only A covers the pixel, where only B does, and where both do.
REGIONS = {
    "clear": "000",
    "a": "A0A",
    "b": "0BB",
    "a-over-b": "ABA",
    "b-over-a": "ABB",
    "a-in-b": "00A",
    "b-in-a": "00B",
    "a-out-b": "A00",
    "b-out-a": "0B0",
    "a-atop-b": "0BA",
    "b-atop-a": "A0B",
    "a-xor-b": "AB0",
}


@pytest.mark.parametrize("operator", sorted({*OPERATORS, *REGIONS}))
def test_each_operator_weighs_the_regions_of_a_pixel_by_their_area(operator):
    colours = {"A": np.array([8, 1, 0, 1]), "B": np.array([0, 2, 5, 1]), "0": np.zeros(4)}
    alpha_a, alpha_b = 0.3, 0.6
    areas = alpha_a * (1 - alpha_b), alpha_b * (1 - alpha_a), alpha_a * alpha_b
    expected = sum(area * colours[n] for area, n in zip(areas, REGIONS[operator], strict=True))
    result = composite(flat(*colours["A"] * alpha_a), flat(*colours["B"] * alpha_b), operator)
    np.testing.assert_allclose(result.pixels[0, 0], expected, rtol=1e-6)


def test_a_small_grey_element_over_a_larger_plate():
    element = flat(5, display_size=(2, 1), data_offset=(1, 0))
    result = composite(element, flat(1, 2, 3, size=(3, 1)), "a-over-b")
    assert result.pixels.tolist() == [[[1, 2, 3, 1], [5, 5, 5, 1], [1, 2, 3, 1]]]


def test_what_is_hidden_does_not_show_and_glow_adds():
    hidden = flat(np.nan, np.inf, 1, 1)
    assert composite(flat(2, 1.25), hidden, "a-over-b").pixels.tolist() == [[[2, 2, 2, 1.25]]]
    assert composite(flat(2, 0), flat(1), "a-over-b").pixels.tolist() == [[[3, 3, 3, 1]]]
