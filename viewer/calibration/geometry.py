"""Perspective, and reading a picture between its pixels. A pixel's centre is at +0.5."""

import numpy as np
import PIL.Image


def homography(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The 3×3 matrix that takes four points, no three in a line, to four others."""
    return _from_basis(targets) @ np.linalg.inv(_from_basis(sources))


def _from_basis(points: np.ndarray) -> np.ndarray:
    columns = np.vstack([points.T, np.ones(4)])
    return columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3])


def project(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    x, y = points[..., 0], points[..., 1]
    across, down, depth = (row[0] * x + row[1] * y + row[2] for row in matrix)
    return np.stack([across / depth, down / depth], axis=-1)


def jacobians(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    """(..., 2, 2): the columns are where a step across and a step down lead, at each point."""
    steps = (project(matrix, points + h) - project(matrix, points - h) for h in np.eye(2) / 2)
    return np.stack(list(steps), axis=-1)


def grid(xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    return np.stack(np.meshgrid(xs, ys), axis=-1)


def sample(picture: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Bilinear. Points outside take the value at the edge."""
    height, width = picture.shape
    x = np.clip(points[..., 0] - 0.5, 0, width - 1.001)
    y = np.clip(points[..., 1] - 0.5, 0, height - 1.001)
    left, top = x.astype(np.intp), y.astype(np.intp)
    flat, index, x, y = picture.ravel(), top * width + left, x - left, y - top
    upper, lower = (flat[i] * (1 - x) + flat[i + 1] * x for i in (index, index + width))
    return upper + y * (lower - upper)


def reduced(picture: np.ndarray, factor: int) -> np.ndarray:
    """The means of squares of `factor` pixels."""
    return picture if factor == 1 else np.asarray(PIL.Image.fromarray(picture).reduce(factor))


def polynomial_terms(points: np.ndarray, degree: int) -> np.ndarray:
    x, y = points[..., 0], points[..., 1]
    return np.stack([x**i * y**j for i, j in polynomial_powers(degree)], axis=-1)


def polynomial_powers(degree: int) -> list[tuple[int, int]]:
    return [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]


def fitted_surface(
    points: np.ndarray, values: np.ndarray, degree: int, xs: np.ndarray, ys: np.ndarray
) -> np.ndarray:
    """The polynomial that best fits `values` at `points`, on the grid of `xs` and `ys`."""
    centre, spread = points.mean(axis=0), points.std()
    weights = np.linalg.lstsq(polynomial_terms((points - centre) / spread, degree), values)[0]
    table = np.zeros((degree + 1, degree + 1))
    table[*np.transpose(polynomial_powers(degree))] = weights
    xs, ys = (xs - centre[0]) / spread, (ys - centre[1]) / spread
    return np.polynomial.polynomial.polygrid2d(ys, xs, table.T)
