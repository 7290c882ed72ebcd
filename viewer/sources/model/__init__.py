"""Models under an environment, and panoramas."""
