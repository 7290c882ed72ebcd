"""The display in the loop (US 6,850,236): a camera watches the screen and steers the filter.

Nothing is imported here, so that the window pays only for `profiles` when it starts.
"""
