"""How a file's codes stand for light: transfer functions, primaries and ICC profiles."""
