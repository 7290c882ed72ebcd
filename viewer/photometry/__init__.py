"""Pictures as measurements: luminance, illuminance and glare. It needs no OpenGL."""
