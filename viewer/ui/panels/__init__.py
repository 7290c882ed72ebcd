"""The sections of the side panel, one to a module."""
