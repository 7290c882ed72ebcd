"""The built-in 3D scenes, and the modelling kit that they are made with."""
