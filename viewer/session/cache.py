"""One budget for all that has been decoded: stills, and the frames of sequences."""

from collections.abc import Collection

from viewer.session.entry import Entry

_READ_AHEAD = 4
"""While the list plays, so many of the latest pictures stay, or it could never go on."""


def fit(
    entries: list[Entry], in_use: Collection[Entry | None], budget_bytes: int, *, is_played: bool
) -> int:
    """Let go of what was used longest ago. Returns the bytes that are held.

    What is on the screen, or has no file, stays whatever its size. Sequences share the rest, and
    other stills get what those leave.
    """
    stills = [entry for entry in entries if entry.image and not entry.player]
    stills.sort(key=lambda entry: -entry.last_used)
    ahead = stills[: _READ_AHEAD * is_played]
    spare = [each for each in stills if each.is_file and each not in in_use and each not in ahead]
    held = sum(map(_size_bytes, stills)) - sum(map(_size_bytes, spare))
    players = [entry.player for entry in entries if entry.player and entry.is_file]
    for player in players:
        player.limit_to(max(budget_bytes - held, 0) // len(players))
    held += sum(player.size_bytes for player in players)
    for entry in spare:
        if held + _size_bytes(entry) > budget_bytes:
            entry.picture = None
        held += _size_bytes(entry)
    return held


def _size_bytes(entry: Entry) -> int:
    return image.size_bytes if (image := entry.image) else 0
