"""HEIF, with HEIC and AVIF."""
