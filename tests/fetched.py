"""Other systems for the slower checks, fetched once into a cache. Nothing is installed."""

import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

import platformdirs

CACHE = Path(os.environ.get("SCANOUT_TEST_CACHE") or platformdirs.user_cache_dir("scanout-tests"))
ROOT = Path(__file__).parents[1]
NEWER_MESAS_SHADERS = {"MESA_SHADER_CACHE_DIR": str(CACHE / "shaders")}
"""Two versions resize each other's index in a shared cache, and one of them then crashes."""


@contextmanager
def once(name):
    """Yields the folder to fill, or None if that has been done."""
    done = CACHE / f"{name}.done"
    yield None if done.exists() else CACHE / name
    done.touch()


def _from_conda_forge(folder, *words):
    assert shutil.which("micromamba"), "micromamba is needed, to fetch from conda-forge"
    command = ["micromamba", "create", "-qy", "-p", folder, "-c", "conda-forge", *words]
    subprocess.check_call(command, env=os.environ | {"CONDA_OVERRIDE_WIN": "10"})


def current_mesa():
    """The environment in which EGL is conda-forge's Mesa."""
    with once("mesa") as folder:
        if folder:
            _from_conda_forge(folder, "mesalib")
            library = folder / "lib/libEGL_mesa.so.0"
            vendor = f'{{"file_format_version": "1.0.0", "ICD": {{"library_path": "{library}"}}}}'
            (folder / "vendor.json").write_text(vendor)
    # A window that a test opens gets the system's Mesa through GLX, and would share any cache.
    vendor_file = str(CACHE / "mesa/vendor.json")
    return {"__EGL_VENDOR_LIBRARY_FILENAMES": vendor_file, "MESA_SHADER_CACHE_DISABLE": "true"}


def windows_python():
    """The command and the environment of a Python under Wine, which has scanout[hdr]."""
    assert shutil.which("wine"), "Debian's wine and wine64 are needed"
    home = CACHE / "windows"
    variables = {
        "WINEPREFIX": str(home / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree=;mshtml=",
        "WINEPATH": f"Z:{home}/python;Z:{home}/python/Library/bin",
        "PYTHONPATH": f"Z:{ROOT};Z:{home}/packages",
        "PYTHONUTF8": "1",
    }
    with once("windows") as folder:
        if folder:
            _from_conda_forge(home / "python", "--platform", "win-64", "python=3.11")
            project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
            wanted = [*project["dependencies"], *project["optional-dependencies"]["hdr"]]
            pip = [sys.executable, "-m", "pip", "install", "-qq", "--target", home / "packages"]
            pip += ["--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"]
            # This NumPy is known to run on Wine 8.
            pip += ["--no-compile", "colorama", "numpy==2.1.*"]
            subprocess.check_call([*pip, *(each.partition(";")[0] for each in wanted)])
            subprocess.check_call(["wine", "winecfg", "-v", "win10"], env=os.environ | variables)
    return ["wine", home / "python/python.exe"], variables
