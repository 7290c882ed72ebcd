"""3D model files to meshes and materials. Each format's library is imported when first needed."""

from viewer.formats.models.model import Model
from viewer.formats.models.reading import MODEL_SUFFIXES, is_model, read_model

__all__ = ["MODEL_SUFFIXES", "Model", "is_model", "read_model"]
