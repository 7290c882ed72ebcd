"""Radiance's RGBE and XYZE."""
