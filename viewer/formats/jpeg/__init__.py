"""JPEG, and WebP, which is read in the same way."""
