"""Tensors of PyTorch, JAX, CuPy and the like as NumPy arrays, without importing any of them."""

from typing import Any

import numpy as np

from viewer.errors import ArrayError

_NUMPY_FLOATS = ("float16", "float32", "float64")


def as_numpy(given: Any) -> np.ndarray:
    """The values in this machine's memory, with no gradient. Nothing is copied without need.

    Floats that NumPy lacks, such as bfloat16, become float32. Raises ArrayError.
    """
    try:
        values = np.asarray(_on_host(given))
        # JAX hands these over as types of its own, which can only be converted.
        is_foreign = values.dtype.type.__module__.startswith("ml_dtypes")
        return values.astype(np.float32) if is_foreign else values
    except MemoryError:
        raise
    except Exception as error:  # Each library raises its own types.
        cause = " ".join(str(error).split())
        raise ArrayError(f"cannot be made into an array: {cause}") from error


def split_batch(given: Any) -> list[np.ndarray] | None:
    """The pictures of an (n, h, w, c) or (n, c, h, w) batch. None for all else, and for n = 1."""
    shape = list(getattr(given, "shape", ()))
    return list(as_numpy(given)) if len(shape) == 4 and shape[0] > 1 else None


def _on_host(given: Any) -> Any:
    if hasattr(given, "detach") and hasattr(given, "cpu"):  # PyTorch
        tensor = given.detach().cpu()
        type_name = str(tensor.dtype).rpartition(".")[2]
        if "float" in type_name and type_name not in _NUMPY_FLOATS:
            tensor = tensor.float()
        # The imaginary part of a conjugate is negated lazily.
        return getattr(tensor, "resolve_neg", lambda: tensor)().numpy()
    # CuPy refuses to be copied implicitly. Its `get` is looked for first: the other may raise.
    if hasattr(given, "get") and hasattr(given, "__cuda_array_interface__"):
        return given.get()
    if hasattr(given, "copy_to_host"):  # Numba
        return given.copy_to_host()
    return given
