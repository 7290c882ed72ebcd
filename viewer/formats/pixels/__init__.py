"""Decoded samples to pictures: their types, layers, primaries and packing."""
