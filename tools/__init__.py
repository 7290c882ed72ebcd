"""Programs that make the files in assets/. They do not ship."""
