"""Where things are: shaders and assets, in a wheel or a checkout, and the user's own files."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent

SHADERS = _ROOT / "shaders"
ASSETS = _ROOT / "assets"


def configuration_folder() -> Path:
    """The platform's place for a user's settings. It may not exist yet."""
    import platformdirs

    return platformdirs.user_config_path("scanout", appauthor=False, roaming=True)
