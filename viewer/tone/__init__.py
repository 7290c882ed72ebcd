"""Histograms to statistics to curves. No OpenGL."""
