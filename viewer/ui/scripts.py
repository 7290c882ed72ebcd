"""Text from files, made fit for ImGui."""

from viewer.lettering.scripts import as_drawn, one_line

__all__ = ["as_drawn", "one_line"]
