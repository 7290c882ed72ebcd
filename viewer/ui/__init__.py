"""The window: its input, its panels and what it keeps open."""
