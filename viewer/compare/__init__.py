"""Two pictures into one: their error, or their composite. No OpenGL."""

from viewer.compare.metrics import METRICS, Comparison, error_image, measure
from viewer.compare.porter_duff import OPERATORS, composite

__all__ = ["METRICS", "OPERATORS", "Comparison", "composite", "error_image", "measure"]
