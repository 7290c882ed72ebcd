"""Sample patterns, filters and their controllers. No OpenGL."""
