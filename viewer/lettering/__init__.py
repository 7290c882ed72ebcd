"""Text as it is drawn: its fonts, its scripts, and its drawing into saved pictures."""
