"""MSE, PSNR, SSIM and FLIP, against other implementations."""

from dataclasses import replace

import flip_evaluator
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from viewer import ScanoutError
from viewer.compare import METRICS, Pair, Scorer, error_image, finite_mean
from viewer.compare.metrics import ErrorPixels
from viewer.formats import image_from_array
from viewer.pipeline.scoring import GpuScorer
from viewer.stages.legend import error_colours

RANDOM = np.random.default_rng(0)
LIGHT = np.exp2(12 * gaussian_filter(RANDOM.normal(size=(150, 40, 3)), (2, 2, 0))).astype("f4")
NOISY = LIGHT * RANDOM.lognormal(0, 0.2, LIGHT.shape).astype("f4")
CODES = [np.rint(255 * each / (1 + each)).astype(np.uint8) for each in (NOISY, LIGHT)]


def ssim(x, y):
    def mean(values):
        return gaussian_filter(values, (1.5, 1.5, 0), radius=5)[5:-5, 5:-5]

    a, b = mean(x), mean(y)
    luminance = (2 * a * b + 1e-4) / (a * a + b * b + 1e-4)
    spread = mean(x * x) - a * a + mean(y * y) - b * b
    return (luminance * (2 * (mean(x * y) - a * b) + 9e-4) / (spread + 9e-4)).mean()


def pair_of(image, reference):
    return Pair(image_from_array(image), image_from_array(reference))


@pytest.fixture(params=["passes", "no OpenGL"])
def scorer(request, device):
    made = GpuScorer(device) if request.param == "passes" else Scorer()
    made.tile_px = 64  # so that there are seams, and a last tile that reaches past the picture
    return made


@pytest.mark.every_driver
def test_finished_pictures_are_scored_by_their_codes(scorer):
    scores, (x, y) = scorer.score(pair_of(*CODES)), (each / 255 for each in CODES)
    assert scores.psnr_db == pytest.approx(-10 * np.log10(np.mean((x - y) ** 2)), abs=0.01)
    assert scores.ssim == pytest.approx(ssim(x, y), abs=1e-4)
    expected = flip_evaluator.evaluate(y.astype("f4"), x.astype("f4"), "LDR", applyMagma=False)[0]
    np.testing.assert_allclose(scorer.flip(pair_of(*CODES)).pixels, expected, atol=2e-3)


@pytest.mark.every_driver
def test_light_is_scored_unclipped_and_its_ssim_does_not_depend_on_the_unit(scorer):
    scores, x, y = scorer.score(pair_of(NOISY, LIGHT)), NOISY.astype("f8"), LIGHT.astype("f8")
    assert scores.mse == pytest.approx(np.mean((x - y) ** 2))
    assert scores.ssim == pytest.approx(ssim(x / (1 + x), y / (1 + y)))
    means = {name: metric.error(x - y, y).mean() for name, metric in METRICS.items()}
    assert scores.errors.means == pytest.approx(means, rel=1e-5)
    for unit in (1e4, 1e30):
        brighter = scorer.score(pair_of(unit * NOISY, unit * LIGHT))
        assert (brighter.ssim, brighter.mse) == pytest.approx((scores.ssim, unit**2 * scores.mse))


def _two_levels():
    values = np.full((20, 30, 3), 0.05, np.float32)
    values[10:] = 40
    return values


@pytest.mark.parametrize(
    "reference",
    [
        LIGHT,
        LIGHT[:24] * (np.arange(40) > 25)[:, None],
        _two_levels(),
        LIGHT[:3, :2],
        0 * LIGHT + 1,
    ],
    ids=["smooth", "mostly black", "two levels", "tiny", "flat"],
)
def test_hdr_flip_is_that_of_its_authors(scorer, reference):
    noise = np.random.default_rng(1).lognormal(0, 0.3, reference.shape).astype("f4")
    image, reference = reference * noise, np.ascontiguousarray(reference)
    expected = flip_evaluator.evaluate(reference, image, "HDR", applyMagma=False)[0]
    np.testing.assert_allclose(scorer.flip(pair_of(image, reference)).pixels, expected, atol=1e-3)


@pytest.mark.every_driver
def test_odd_pixels_are_left_out_and_what_flip_cannot_take_is_an_error(scorer):
    spoilt, endless = LIGHT.copy(), LIGHT.copy()
    spoilt[70, 20, 1] = np.nan
    spoilt[5, 5] = endless[5, 5] = np.inf
    scores, errors = scorer.score(pair_of(spoilt, endless)), scorer.flip(pair_of(spoilt, endless))
    assert (scores.mse, scores.psnr_db, scores.ssim) == (0, np.inf, pytest.approx(1))
    assert scores.errors.nonfinite_pixels == 1
    assert np.isnan(errors.pixels).sum() == 2 and finite_mean(errors.pixels) == 0
    with pytest.raises(ScanoutError, match="black"):
        scorer.flip(pair_of(LIGHT, 0 * LIGHT))
    assert not scorer.flip(pair_of(0 * LIGHT, 0 * LIGHT)).pixels.any()


def test_grey_halves_and_a_data_window_are_scored_as_the_picture_that_they_show(scorer):
    grey = NOISY[30:, :25, :1].astype("f2")
    cropped = replace(image_from_array(grey), display_size=(40, 150), data_offset=(20, -3))
    whole = np.zeros_like(LIGHT)
    whole[:117, 20:] = grey[3:, :20]
    pairs = Pair(cropped, image_from_array(LIGHT)), pair_of(whole, LIGHT)
    assert scorer.score(pairs[0]).numbers == pytest.approx(scorer.score(pairs[1]).numbers)
    np.testing.assert_allclose(*(scorer.flip(pair).pixels for pair in pairs), atol=1e-5)


def test_scoring_can_be_abandoned(scorer):
    def give_up():
        raise TimeoutError

    scorer.check = give_up
    with pytest.raises(TimeoutError):
        scorer.flip(pair_of(NOISY, LIGHT))


@pytest.mark.parametrize("heat", [False, True])
@pytest.mark.parametrize(
    "metric", [*[*METRICS][:-1], pytest.param([*METRICS][-1], marks=pytest.mark.every_driver)]
)
def test_an_error_view_and_its_mean_are_made_by_the_gpu(showing, monkeypatch, metric, heat):
    image, reference = NOISY.copy(), LIGHT.astype("f2")
    image[3, 4, 0] = np.nan
    image[9, 9] = reference[9, 9] = np.inf
    d, r = np.where(image == reference, 0, image.astype("f8") - LIGHT.astype("f2")), reference
    expected = METRICS[metric].error(d, r.astype("f8"))
    expected = expected.mean(axis=2, keepdims=True).repeat(3, 2) if heat else expected
    errors = error_image(*map(image_from_array, (image, reference)), metric, heat=heat)
    monkeypatch.delattr(ErrorPixels, "__getitem__")
    pipeline = showing(errors)
    drawn, is_counted = pipeline.read_linear(), np.isfinite(expected).all(axis=2)
    np.testing.assert_allclose(drawn[is_counted], expected[is_counted], rtol=1e-5, atol=1e-6)
    assert errors.pixels.drawn_mean == pytest.approx(expected[is_counted].mean(), rel=1e-4)


@pytest.mark.parametrize("metric", METRICS)
def test_a_heat_map_has_the_colour_that_its_legend_gives_its_error(showing, metric):
    reference = np.full((1, 6), 20, np.float32)
    image = reference + np.float32([0, 0.07, -0.5, 3, -15, 90])
    errors = error_image(image_from_array(image), image_from_array(reference), metric, heat=True)
    shares = np.linspace(0, 1, 4001)
    scale = 255 * error_colours(errors, shares)
    shown = showing(errors).read()[0].astype(float)
    read_off = errors.error_at(shares[((shown[:, None] - scale) ** 2).sum(2).argmin(1)], 0)
    assert read_off[1:] == pytest.approx(errors.pixels[0, 1:, 0], rel=0.05)
    assert shown[0].max() <= 30
