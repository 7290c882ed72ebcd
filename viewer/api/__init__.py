"""The one-call conveniences of the public API."""

from viewer.api.measuring import glare, measure
from viewer.api.scoring import score
from viewer.api.showing import show
from viewer.api.stills import picture, tonemap

__all__ = ["glare", "measure", "picture", "score", "show", "tonemap"]
