import threading
from contextlib import ExitStack

import numpy as np
import pytest

from viewer.errors import FileError, SettingError
from viewer.formats import Image
from viewer.session.playback import Player, Tick

PATIENCE_S = 20
FRAME_BYTES = 400


class Shot:
    """A player over frames that are named by their position, and can be held back or spoilt."""

    def __init__(self, count, bad=(), held=(), large=(), **options):
        self.bad, self.held, self.large = dict(bad), held, large
        self.loads, self.gate, self._woken = [], threading.Event(), threading.Event()
        self.player = Player(
            [str(n) for n in range(count)], self.load, wake=self._woken.set, **options
        )

    def load(self, name):
        self.loads.append(int(name))
        if int(name) in self.held:
            assert self.gate.wait(PATIENCE_S)
        if int(name) in self.bad:
            raise self.bad[int(name)]
        width = 30 if int(name) in self.large else 10
        return Image(np.zeros((10, width, 1), np.float32), (width, 10), name=name)

    def wait_for(self, condition):
        while not (result := condition()):
            assert self._woken.wait(PATIENCE_S), "the player never woke its caller"
            self._woken.clear()
        return result

    def wait_for_cache(self, indices):
        self.wait_for(lambda: self.player.cached == set(indices))

    def next_tick(self, dt_s=0.0):
        return self.wait_for(lambda: (tick := self.player.advance(dt_s)) != Tick() and tick)


@pytest.fixture
def start():
    with ExitStack() as stack:

        def start(*arguments, **options):
            shot = Shot(*arguments, **options)
            stack.enter_context(shot.player)
            stack.callback(shot.gate.set)
            assert shot.next_tick().picture.name == "0"
            return shot

        yield start


def shown(ticks):
    return [int(tick.picture.name) for tick in ticks if tick.picture]


@pytest.mark.parametrize(("display_hz", "stride"), [(60, 1), (24, 1), (144, 1), (12, 2)])
def test_a_second_of_the_display_is_a_second_of_the_sequence(start, display_hz, stride):
    shot = start(30, fps=24)
    shot.wait_for_cache(range(30))
    assert shot.player.advance(1) == Tick()
    shot.player.play()
    ticks = [shot.player.advance(1 / display_hz) for _ in range(display_hz)]
    assert shown(ticks) == list(range(stride, 25, stride))
    assert sum(tick.elapsed_s for tick in ticks) == pytest.approx(1)
    assert shot.loads == list(range(30))


def test_it_waits_for_a_slow_frame_and_does_not_race_afterwards(start):
    shot = start(10, held=[1], fps=10)
    shot.player.play()
    assert [shot.player.advance(0.1) for _ in range(50)] == [Tick()] * 50
    shot.gate.set()
    shot.wait_for_cache(range(10))
    ticks = [shot.player.advance(0.05) for _ in range(2)]
    assert shown(ticks) == [1, 2]
    assert [tick.elapsed_s for tick in ticks] == [0.1, 0.1]


def test_looping_and_stopping_at_the_end(start):
    shot = start(3, fps=10)
    shot.wait_for_cache(range(3))
    player = shot.player
    player.play()
    assert shown(player.advance(0.1) for _ in range(4)) == [1, 2, 0, 1]
    player.loop = False
    assert shown(player.advance(0.1) for _ in range(4)) == [2]
    assert not player.playing
    player.play()
    assert shown(player.advance(0.1) for _ in range(2)) == [0, 1]


def test_seeking_takes_no_time(start):
    shot = start(100, cache_bytes=3 * FRAME_BYTES)
    for place, index in [(50, 50), (49, 49), (999, 99), (-1, 0)]:
        shot.player.seek(place)
        assert shot.player.index == index
        tick = shot.next_tick()
        assert (shown([tick]), tick.elapsed_s) == ([index], 0)


@pytest.mark.parametrize(("budget_frames", "held_frames"), [(4.5, 4), (0, 2)])
def test_the_cache_holds_the_frames_ahead_within_its_budget(start, budget_frames, held_frames):
    shot = start(10, fps=10, cache_bytes=budget_frames * FRAME_BYTES)
    shot.player.play()
    for index in range(15):
        shot.wait_for_cache([(index + ahead) % 10 for ahead in range(held_frames)])
        assert shown([shot.player.advance(0.1)]) == [(index + 1) % 10]
    assert shot.loads[:15] == [index % 10 for index in range(15)]


def test_a_frame_that_does_not_fit_is_not_read_over_and_over(start):
    shot = start(6, large=[3], cache_bytes=4 * FRAME_BYTES)
    shot.wait_for(lambda: 3 in shot.loads)
    shot.player.seek(2)
    shot.wait_for_cache([2, 3])
    assert shot.loads.count(3) <= 2


def test_a_bad_frame_is_reported_once_and_keeps_its_time(start):
    shot = start(4, bad={1: FileError("1: truncated"), 2: KeyError("bug")}, fps=10)
    shot.wait_for_cache([0, 3])
    shot.player.play()
    ticks = [shot.player.advance(0.1) for _ in range(8)]
    assert shown(ticks) == [3, 0, 3, 0]
    assert [line for tick in ticks for line in tick.errors] == [
        "1: truncated",
        "2: KeyError('bug')",
    ]
    assert sum(tick.elapsed_s for tick in ticks) == pytest.approx(0.8)


def test_a_mended_frame_is_shown_once_reloaded(start):
    shot = start(2, bad={1: FileError("1: truncated")})
    shot.player.seek(1)
    assert shot.next_tick() == Tick(errors=("1: truncated",))
    shot.bad.clear()
    shot.player.reload("1")
    assert shown([shot.next_tick()]) == [1]


def test_closing_does_not_wait_for_a_decode(start):
    shot = start(5, held=[1])
    shot.player.close()
    assert not shot.gate.is_set()
    assert shot.player.cached == set()


@pytest.mark.parametrize(("names", "fps"), [([], 24), (["a"], 0), (["a"], float("nan"))])
def test_what_cannot_play_is_refused(names, fps):
    with pytest.raises(SettingError):
        Player(names, str, fps)
