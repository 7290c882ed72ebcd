"""Each idea of `auto` alone, on landmarks and histograms that are made for it."""

from dataclasses import replace

import numpy as np
import pytest

from viewer.tone import auto, key
from viewer.tone.curve import MID_GREY_STOPS
from viewer.tone.histogram import FINEST_BITS, Histogram, bin_edges
from viewer.tone.key import Key, Landmarks, Measures, White
from viewer.tone.patches import Patches, spread

RANDOM = np.random.default_rng(0)
MARKS = Landmarks(-3, -1, typical=0, middle=0, lit=1, bright=1.3, highlights=2, top=2.4)
WHITE = White(crest=3.0, tail_stops=0.1, glint_stops=0.0, lamp_share=0.0)
ORDINARY = Measures(MARKS, WHITE, top=2.4, span_stops=5.4)


def histogram_of(*stops, bits=FINEST_BITS):
    return Histogram.from_bins(np.histogram(np.exp2(np.concatenate(stops)), bin_edges(bits))[0])


def with_marks(**marks):
    return ORDINARY._replace(marks=replace(MARKS, **marks), top=marks.get("top", MARKS.top))


def test_surfaces_that_end_together_are_shown_as_white():
    assert key.daylight_depth_stops(ORDINARY) == pytest.approx(3.0)


@pytest.mark.parametrize(
    "white", [WHITE._replace(tail_stops=2.5), WHITE._replace(lamp_share=0.01), None]
)
def test_without_such_a_white_lamps_get_room_above_the_bright_tones(white):
    measures = with_marks(bright=0.5)._replace(white=white)
    assert 1 < key.daylight_depth_stops(measures) - 0.5 < 2


def test_a_white_that_would_bury_the_picture_gives_way():
    wide = with_marks(lit=6, bright=7, highlights=8, top=9)._replace(white=WHITE._replace(crest=9))
    assert 2.5 < key.daylight_depth_stops(wide) < 4.1


def test_a_picture_of_one_tone_is_mid_grey():
    flat = Measures(Landmarks(*[0.0] * 8), White(0, 0, 0, 0), 0, 0)
    assert key.daylight_depth_stops(flat) == -MID_GREY_STOPS


def test_no_measure_moves_a_daylit_picture_at_more_than_twice_its_own_rate():
    def depth(middle, bright, crest, tail, glint):
        measures = with_marks(middle=middle, bright=bright)
        return key.daylight_depth_stops(measures._replace(white=White(crest, tail, glint, 0)))

    for numbers in RANDOM.uniform((-1, 0, 0, 0, 0), (1, 5, 9, 3, 2), (300, 5)):
        assert all(
            abs(depth(*numbers + step) - depth(*numbers)) < 0.0201 for step in np.eye(5) / 100
        )


def test_a_dark_ground_is_plain_and_has_something_far_above_it():
    assert key.on_plain_stops(with_marks(shadows=-0.2, floor=-0.1, top=8)) > 5
    assert key.on_plain_stops(with_marks(top=8)) == 0
    assert key.on_plain_stops(with_marks(shadows=-0.2, floor=-0.1, top=2)) == 0


def test_lamplight_peaks_where_a_window_does_not():
    lit = replace(MARKS, lit=5, bright=6, highlights=8)
    assert key.lamplit_stops(replace(lit, top=11)) > 3
    assert key.lamplit_stops(replace(lit, top=8)) == 0
    assert key.lamplit_stops(replace(lit, highlights=6.2, top=11)) == 0


@pytest.mark.parametrize("share", [0.003, 0.05, 0.3])
def test_a_subject_is_exposed_alike_whatever_its_size(share):
    histogram = histogram_of(
        RANDOM.normal(-10, 0.3, 10**5), RANDOM.uniform(-2, 0, int(share * 1e5))
    )
    marks = Landmarks.of(histogram)
    depth_stops, _ = key.night_depth_stops(histogram, marks)
    assert -depth_stops - marks.typical == pytest.approx(-0.4, abs=0.1)


def test_a_sun_is_not_a_subject():
    histogram = histogram_of(RANDOM.normal(0, 0.1, 10**4), np.full(50, 15.0))
    assert key.night_depth_stops(histogram, Landmarks.of(histogram))[0] < 6.5


def test_a_small_lamp_does_not_move_the_patches_white():
    peaks = np.linspace(-3, 0, 4096)
    before, after = (White.of(histogram_of(peaks, lamp)) for lamp in ([], [12, 12]))
    assert after[:3] == pytest.approx(before[:3], abs=0.005)


@pytest.mark.parametrize("bits", [3, 4, 5, 6, 7])
@pytest.mark.parametrize("mean_stops", [-20, 0.3, 7])
def test_a_coarse_histogram_keeps_its_counts_and_gains_the_pictures_mean(bits, mean_stops):
    coarse = histogram_of(RANDOM.normal(mean_stops, 2, 10**4), bits=bits)
    fine = spread(coarse, (mean_stops,), 2)
    assert fine.share_below(coarse.edges_stops) == pytest.approx(coarse.cumulative)
    assert np.log2(fine.log_mean) == pytest.approx(mean_stops, abs=0.1)


@pytest.mark.parametrize("bits", range(3, FINEST_BITS + 1))
@pytest.mark.parametrize("gap_stops", [2.3, 9, 120])
def test_regions_that_lie_stops_apart_keep_their_counts(bits, gap_stops):
    parts = [histogram_of(np.linspace(-0.4, 0.4, 100) + at, bits=bits) for at in (0, gap_stops)]
    merged = Histogram.merged(parts)
    fine = Patches(parts[0], None).spread(merged)
    assert fine.total == pytest.approx(200)
    assert fine.share_below(merged.edges_stops) == pytest.approx(merged.cumulative)


def slopes_for(stops, darkness=0.0):
    return auto.fitted_slopes(
        histogram_of(stops), Key(0.0, darkness, lights_share=0.007), -3.0, 0.0
    )


def test_what_fits_is_not_compressed():
    assert (slopes_for(RANDOM.uniform(-8, -0.2, 10**4)) == 1).all()


@pytest.mark.parametrize("top_stops", [1, 4, 10])
def test_what_does_not_fit_is_compressed_until_it_does(top_stops):
    slopes = slopes_for(RANDOM.uniform(-8, top_stops, 10**4))
    pivot, top = (int((24 + stops) / auto.STEP_STOPS) for stops in (-3, top_stops))
    assert slopes.min() > 0 and slopes.max() <= 1
    assert slopes[pivot:top].sum() * auto.STEP_STOPS == pytest.approx(3, abs=0.1)


def test_a_gap_gives_way_before_the_tones_on_its_sides():
    slopes = slopes_for(np.r_[RANDOM.normal(-3, 0.7, 8000), RANDOM.normal(5, 0.7, 2000)])
    room, gap, window = (slopes[int((24 + stops) / auto.STEP_STOPS)] for stops in (-3, 1, 5))
    assert room > 0.95 and window > 3 * gap


def test_a_dark_pictures_shadows_are_not_lifted():
    stops = RANDOM.uniform(-12, 6, 10**4)
    shadows = slice(0, int(20 / auto.STEP_STOPS))
    assert slopes_for(stops)[shadows].min() < 0.8
    assert slopes_for(stops, darkness=1.0)[shadows].min() == 1


def test_the_shoulder_is_straight_then_bends_to_white_with_no_kink():
    light = np.linspace(0, 20, 20001)
    shown = auto.shoulder(light)
    assert np.array_equal(shown[light <= 0.8], light[light <= 0.8])
    assert 0.999 < shown[-1] < 1 and np.abs(np.diff(shown, 2)).max() < 1e-5
