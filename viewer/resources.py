"""Where things are: shaders and assets, in a wheel or a checkout, and the user's own files."""

import shlex
import sys
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent

SHADERS = _ROOT / "shaders"
ASSETS = _ROOT / "assets"


def configuration_folder() -> Path:
    """The platform's place for a user's settings. It may not exist yet."""
    import platformdirs

    return platformdirs.user_config_path("scanout", appauthor=False, roaming=True)


def state_folder() -> Path:
    """For what is kept from one run to the next with nobody asking. It may not exist yet."""
    import platformdirs

    return platformdirs.user_state_path("scanout", appauthor=False)


def cache_folder() -> Path:
    """For what can be made again. It may not exist yet."""
    import platformdirs

    return platformdirs.user_cache_path("scanout", appauthor=False)


@cache
def install_command(extra: str) -> str:
    """Names this Python: another's pip would look for scanout in a registry, and it is in none."""
    from importlib.metadata import distributions

    is_installed = any(distributions(name="scanout"))
    wanted = [f"scanout[{extra}]"] if is_installed else ["-e", f"{_ROOT}[{extra}]"]
    words = [sys.executable, "-m", "pip", "install", *wanted]
    if sys.platform == "win32":
        from subprocess import list2cmdline

        return list2cmdline(words)
    return shlex.join(words)
