"""Text as it is drawn: its fonts, its scripts, and its drawing into saved pictures."""

BURN_INS = ("name", "frame", "notes")
"""What can be written into the frames of a movie."""
