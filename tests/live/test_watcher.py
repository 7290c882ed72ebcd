import math
import os
import threading

from viewer.live import Change, Watcher
from viewer.live.watcher import Watch


def watching(path):
    watch = Watch(str(path), since_ns=math.inf)
    assert watch.scan() == []
    return watch


def test_a_file_is_reported_once_when_it_has_stopped_changing(tmp_path):
    path = tmp_path / "a.exr"
    path.write_bytes(b"old")
    watch = watching(path)
    assert watch.scan() == []
    for size in (0, 0, 10, 20):
        path.write_bytes(bytes(size))
        assert watch.scan() == []
    assert watch.scan() == [Change(str(path), is_new=False)]
    assert watch.scan() == []


def test_a_file_that_is_deleted_and_put_back_with_its_old_size_and_time(tmp_path):
    path, other = tmp_path / "a.exr", tmp_path / "other"
    for each in (path, other):
        each.write_bytes(b"abc")
        os.utime(each, (1, 1))
    watch = watching(path)
    path.unlink()
    assert watch.scan() == watch.scan() == []
    other.rename(path)
    assert watch.scan() + watch.scan() == [Change(str(path), is_new=False)]


def test_a_folder_reports_new_and_changed_pictures_in_order(tmp_path):
    for name in ("changed.exr", "same.exr"):
        (tmp_path / name).write_bytes(b"old")
    watch = watching(tmp_path)
    for name in ("f10.exr", "f2.PNG", "changed.exr", "notes.txt", ".hidden.exr"):
        (tmp_path / name).write_bytes(b"newer")
    (tmp_path / "folder.exr").mkdir()
    expected = [("changed.exr", False), ("f2.PNG", True), ("f10.exr", True)]
    assert watch.scan() + watch.scan() == [Change(str(tmp_path / n), new) for n, new in expected]


def test_a_change_between_the_request_and_the_first_scan_is_not_lost(tmp_path):
    path = tmp_path / "a.exr"
    path.write_bytes(b"abc")
    watch = Watch(str(path), since_ns=path.stat().st_ctime_ns)
    assert watch.scan() + watch.scan() == [Change(str(path), is_new=False)]


def test_the_watcher_wakes_its_caller_for_what_is_still_watched(tmp_path):
    woken = threading.Event()
    with Watcher(woken.set, interval_s=0.01) as watcher:
        watcher.watch(tmp_path / "dropped.exr")
        watcher.watch(tmp_path / "missing" / "never.exr")
        watcher.watch(tmp_path / "later")
        watcher.unwatch(tmp_path / "dropped.exr")
        (tmp_path / "dropped.exr").write_bytes(b"abc")
        (tmp_path / "later").mkdir()
        (tmp_path / "later" / "a.exr").write_bytes(b"abc")
        assert woken.wait(20)
        assert watcher.poll() == [Change(str(tmp_path / "later" / "a.exr"), is_new=True)]
        assert watcher.poll() == []
