"""Textures as a GPU holds them, in DDS and KTX2 files."""
