"""The OpenGL context, shader loading, and one module for each pass."""
