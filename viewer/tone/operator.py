"""What the rest of the product needs to know of a tone operator."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY
from importlib.util import find_spec
from typing import Any

from viewer.parameter import Setting
from viewer.records import record
from viewer.tone.curve import Curve
from viewer.tone.meter import Metered


@record
class Operator:
    curve: Callable[[Metered], Curve]
    line: str
    """Shown where an operator is chosen."""
    _: KW_ONLY
    settings: tuple[Setting, ...] = ()
    """Its own. They are in use with this operator alone, and a change of one remakes the curve."""
    is_automatic: bool = True
    """If not, the user gives the curve, so it needs no histogram and has no local form."""
    exposes_if: Callable[[Mapping[str, Any]], bool] = lambda _: False
    """Whether a given curve gets an automatic exposure all the same."""
    is_perceptual: bool = False
    """It models the eye, so the same picture looks different by day and by night."""
    takes_nits: bool = False
    """It is not perceptual, yet makes some use of luminance in cd/m²."""
    has_eye: bool = False
    """Its observer adapts with a time course of its own, in place of `adaptation.mode`."""
    meters_degrees: bool = False
    """Its histogram counts the means of one degree of the view, and not pixels."""
    ignores_extremes: bool = False
    """No single pixel moves its curve, so a subset of the pixels will do for a moving picture."""
    strays_from_exposure: bool = False
    """Its curve can be far from its exposure, so the filter loop weighs rings by the curve."""
    is_view_transform: bool = False
    """OpenColorIO's shader stands in for the curve and the display's encoding."""
    library: str = ""
    """The module of an extra that it needs."""

    def meters(self, settings: Mapping[str, Any]) -> bool:
        return self.is_automatic or self.exposes_if(settings)

    @property
    def is_installed(self) -> bool:
        return not self.library or find_spec(self.library) is not None
