"""Merges of simulated brackets, against the light that made them."""

import numpy as np
import pytest

from tests.merge import camera
from tests.merge.camera import CURVES, LUMINANCE, bracket, errors_stops, expose, save, shaken
from viewer.errors import FileError, UsageError
from viewer.formats import write_image
from viewer.merge import frames, merge_files, planes

FIVE, THREE = (-6, -3, 0, 3, 6), (-2, 0, 2)
WIDE, NARROW = camera.scene(stops=13, seed=1), camera.scene(stops=4, seed=2)


def error(merged, light, area=np.s_[:, :]):
    return errors_stops(merged.image.pixels, light)[area].std()


def steps(merged):
    return np.diff([each.stops for each in merged.exposures])


@pytest.mark.parametrize("name", [*CURVES, "log", "three gammas"])
def test_five_jpegs_with_an_unknown_curve_give_the_light_and_the_curve(tmp_path, name):
    curve = (CURVES | camera.OTHER_CURVES)[name]
    merged = merge_files(bracket(tmp_path, WIDE, FIVE, curve))
    assert error(merged, WIDE) < 0.05
    assert merged.times_from == "EXIF"
    assert all(each.shift_px == 0 and each.moved_share < 0.005 for each in merged.exposures)
    light = np.geomspace(0.01, 0.8, 30)
    for channel, codes in enumerate(255 * curve(light[:, None].repeat(3, axis=1)).T):
        found = np.interp(codes, np.arange(256), merged.response[:, channel])
        assert np.log2(found / light).std() < 0.05


def test_the_result_has_the_scale_and_colours_of_the_reference(tmp_path):
    paths = bracket(tmp_path, NARROW, THREE)
    merged = merge_files(paths[::-1], reference=paths[2])
    assert [each.path for each in merged.exposures] == paths
    assert np.median(merged.image.pixels / NARROW, axis=(0, 1)) == pytest.approx([4] * 3, rel=0.02)


def test_aperture_and_iso_speed_count(tmp_path):
    settings = {-2: (0.01, 8, 100), 0: (0.01, 4, 100), 2: (0.01, 4, 400)}
    paths = [
        save(tmp_path / f"{stop}.jpg", expose(NARROW * 2.0**stop, CURVES["contrasty"]), *stated)
        for stop, stated in settings.items()
    ]
    merged = merge_files(paths)
    assert (merged.times_from, *steps(merged).round(1)) == ("EXIF", 2, 2)


@pytest.mark.parametrize("given", [{"step_stops": 3}, {"times": [4096, 512, 64, 8, 1]}])
def test_given_exposures_stand_in_for_exif(tmp_path, given):
    paths = bracket(tmp_path, WIDE, FIVE, CURVES["contrasty"], has_exif=False)
    merged = merge_files(paths[::-1], **given)
    assert (merged.times_from, error(merged, WIDE) < 0.05) == ("given", True)


@pytest.mark.parametrize("stops", [FIVE, (-6, -3.5, 0, 1.5, 5)])
def test_with_no_times_the_steps_are_estimated_and_the_user_is_told(tmp_path, stops):
    merged = merge_files(bracket(tmp_path, WIDE, stops, has_exif=False))
    assert steps(merged) == pytest.approx(np.diff(stops), abs=0.05)
    assert error(merged, WIDE) < 0.06
    assert "--stops" in merged.image.notices[0]


def test_exif_that_does_not_fit_is_set_aside_and_given_times_are_refused(tmp_path):
    """As when a filter, a flash or an editor made the difference."""
    paths = [save(tmp_path / f"{s}.jpg", expose(NARROW * 2.0**s), 0.01) for s in THREE]
    merged = merge_files(paths)
    assert "EXIF do not fit" in merged.image.notices[0]
    assert error(merged, NARROW) < 0.05
    with pytest.raises(UsageError, match="do not fit the pictures"):
        merge_files(paths, times=[16, 4, 1])


@pytest.mark.parametrize("study_pixels", [10**6, 30_000])
def test_hand_held_frames_are_aligned(tmp_path, monkeypatch, study_pixels):
    monkeypatch.setattr(frames, "_STUDY_PIXELS", study_pixels)
    light = camera.scene((360, 240), stops=5, seed=3)
    lights = [shaken(light, 17.3, -6.6, 1.5), light, shaken(light, -9.5, 4.2, -2)]
    paths = bracket(tmp_path, lights, THREE, CURVES["shoulder"])
    inner = np.s_[30:-30, 30:-30]
    aligned = merge_files(paths, reference=paths[1], deghost=False)
    assert error(aligned, light, inner) < 0.04
    assert error(aligned, light) < 0.1  # Borders that only some frames saw have no seam.
    loose = merge_files(paths, reference=paths[1], deghost=False, align=False)
    assert error(loose, light, inner) > 0.2


def with_walker(light, left, level):
    light = light.copy()
    light[50:110, left : left + 24] = level * np.array([1, 0.7, 0.5])
    return light


@pytest.mark.parametrize("level", [0.01, 0.7])
def test_what_moved_is_shown_once_as_in_the_reference(tmp_path, level):
    lights = [with_walker(NARROW, left, level) for left in (60, 100, 140)]
    paths = bracket(tmp_path, lights, THREE)
    merged = merge_files(paths, reference=paths[1])
    assert np.mean(abs(errors_stops(merged.image.pixels, lights[1])) > 0.3) < 0.002
    assert [each.shift_px for each in merged.exposures] == [0, 0, 0]
    blended = merge_files(paths, reference=paths[1], deghost=False)
    assert np.mean(abs(errors_stops(blended.image.pixels, lights[1])) > 0.3) > 0.02


def test_working_in_bands_leaves_no_seams(tmp_path, monkeypatch):
    lights = [shaken(with_walker(NARROW, left, 0.7), left / 30, 1, 0.5) for left in (60, 100, 140)]
    paths = bracket(tmp_path, lights, THREE)
    whole = merge_files(paths).image.pixels
    monkeypatch.setattr(planes, "CACHED_PIXELS", 1)
    np.testing.assert_allclose(merge_files(paths).image.pixels, whole, rtol=1e-5)


def test_a_passer_by_leaves_no_dark_ghost_where_the_reference_is_clipped(tmp_path):
    light = NARROW.copy()
    light[30:130, 80:160] = 3
    lights = [light, with_walker(light, 108, 0.05), light, light]
    paths = bracket(tmp_path, lights, (-4, -2, 0, 2))
    window = merge_files(paths, reference=paths[2]).image.pixels[40:120, 90:150] @ LUMINANCE
    assert window == pytest.approx(np.full(window.shape, 3), rel=0.1)


def test_float_pictures_are_linear_and_need_no_times(tmp_path):
    paths = [tmp_path / f"{stop}.exr" for stop in FIVE]
    for path, stop in zip(paths, FIVE, strict=True):
        write_image(path, np.minimum(WIDE * 2.0**stop * 50, 50).astype(np.float32))
    merged = merge_files(paths, reference=paths[2])
    assert merged.response is None
    assert steps(merged) == pytest.approx([3] * 4, abs=0.01)
    assert np.median(abs(merged.image.pixels / (50 * WIDE) - 1)) < 0.005


def test_sixteen_bits_are_kept(tmp_path):
    paths = [tmp_path / f"{stop}.png" for stop in THREE]
    for path, stop in zip(paths, THREE, strict=True):
        codes = 65535 * camera.srgb(np.minimum(NARROW * 2.0**stop, 1))
        write_image(path, np.rint(codes).astype(np.uint16))
    assert (
        np.median(abs(errors_stops(merge_files(paths, step_stops=2).image.pixels, NARROW))) < 2e-3
    )


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (40, 30)])
def test_plain_grey_pictures_of_any_size_are_merged(tmp_path, shape):
    paths = [
        save(tmp_path / f"{stop}.png", expose(np.full(shape, 0.1 * 2.0**stop)), 2.0**stop)
        for stop in THREE
    ]
    pixels = merge_files(paths, reference=paths[1]).image.pixels
    assert pixels == pytest.approx(np.full((*shape, 3), 0.1), rel=0.15)


def test_a_black_and_a_white_frame_do_no_harm_but_need_times(tmp_path):
    stops = (-16, -2, 0, 2, 16)
    assert error(merge_files(bracket(tmp_path, NARROW, stops)), NARROW) < 0.05
    with pytest.raises(FileError, match="cannot be estimated"):
        merge_files(bracket(tmp_path, NARROW, stops, has_exif=False))


def test_the_user_is_told_of_light_that_no_frame_held_and_of_equal_frames(tmp_path):
    notices = merge_files(bracket(tmp_path, WIDE, (0, 0))).image.notices
    assert "exposed alike" in notices[0]
    assert "clipped even in the darkest" in notices[1]


def test_progress_rises_to_one_and_can_cancel(tmp_path):
    paths, fractions = bracket(tmp_path, NARROW, THREE), []
    merge_files(paths, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    with pytest.raises(ZeroDivisionError):
        merge_files(paths, progress=lambda fraction: 1 / (fraction < 0.3))


@pytest.mark.parametrize("light", [np.geomspace(0.001, 30, 130), np.full(130, 0.01)])
def test_frames_with_no_edges_are_not_moved(tmp_path, light):
    paths = bracket(tmp_path, light[:, None] * np.ones((97, 1, 3)), (-3, 0, 1, 3), suffix="png")
    assert [each.shift_px for each in merge_files(paths).exposures] == [0] * 4


def test_the_reference_is_the_frame_in_which_what_moved_is_not_blown_out(tmp_path):
    """The room is best exposed in the brightest frame, but someone in white walks through it."""
    room, lights = camera.scene(stops=9) / 12, []
    for left in (30, 100, 170):
        lights.append(room.copy())
        lights[-1][100:140, left : left + 16] = (0.7, 0.6, 0.4)
    paths = camera.bracket(tmp_path, lights, (-2, 0, 2))
    merged = merge_files(paths, align=False)
    assert merged.reference.path == paths[1]
    assert (
        np.abs(camera.errors_stops(merged.image.pixels, lights[1])[104:136, 104:112]).mean() < 0.2
    )
    assert merge_files(camera.bracket(tmp_path, room, (-2, 0, 2))).reference.path == paths[2]
