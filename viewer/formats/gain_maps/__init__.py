"""Gain maps, which JPEG and HEIF files carry to make a standard picture HDR."""
