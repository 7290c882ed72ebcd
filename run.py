#!/usr/bin/env python3
"""Run scanout from a checkout, installing it into .venv first where that is needed.

python3 run.py [ARGS]               scanout ARGS
python3 run.py test [PYTEST ARGS]   the tests, on every core; -n 0 runs them in one process
"""

# An old Python must get as far as being told so: no newer syntax than 3.6 has.

import contextlib
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "scanout-installed"
UNFINISHED = "unfinished"

TEST_PROGRAMS = ["git", "glslangValidator", "pfstmo_durand02"]
TEST_PROGRAMS += ["Xvfb", "xdotool", "chromium"] * (sys.platform == "linux")
DEBIAN_PACKAGES = [
    *("chromium", "git", "glslang-tools", "pfstmo", "pfstools", "xauth", "xdotool", "xvfb"),
    *("libegl1", "libegl-mesa0", "libgl1", "libgl1-mesa-dri", "libglx-mesa0", "libopengl0"),
    # GLFW and ImGui load these when a window opens.
    *("libx11-6", "libx11-xcb1", "libxcursor1", "libxext6", "libxi6", "libxinerama1"),
    *("libxrandr2", "libxrender1", "libxxf86vm1"),
]


class SetupError(Exception):
    """What the user has to put right."""


def say(message: object) -> None:
    print("run.py:", message, file=sys.stderr, flush=True)


def succeeds(*command: str, quiet: bool = False) -> bool:
    """Its output goes to stderr, since stdout is scanout's."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False


# ---- The virtual environment


def install(with_tests: bool) -> None:
    # The install points at this folder, so a moved checkout needs another.
    digest = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    before = STAMP.read_text() if STAMP.is_file() else ""
    wanted = digest + " test" * with_tests
    if before in (wanted, digest + " test") and PYTHON.exists():
        return
    # An install that was cut off can leave half a package, which pip would take for a whole one.
    probe = f"import pip, sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    if before == UNFINISHED or not succeeds(str(PYTHON), "-c", probe, quiet=True):
        create_environment()
        before = ""
    say(f"installing scanout{' and its test tools' * with_tests} into {VENV}")
    STAMP.write_text(UNFINISHED)
    pip = [str(PYTHON), "-P", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    status = subprocess.call([*pip, "-e", str(ROOT) + "[test]" * with_tests], stdout=sys.stderr)
    if status in (1, 2):  # pip gave up in good order, so what was installed is still whole
        STAMP.write_text(before)
    if status != 0:
        raise SetupError("pip could not install scanout: see its message above, then run again")
    STAMP.write_text(wanted)


def create_environment() -> None:
    if not succeeds(sys.executable, "-c", "import ensurepip, venv", quiet=True):
        package = "python{}.{}-venv".format(*sys.version_info)
        raise SetupError(f"this Python has no venv module (Debian, Ubuntu: apt install {package})")
    say(f"making a virtual environment in {VENV}")
    if not succeeds(sys.executable, "-m", "venv", "--clear", str(VENV)):
        raise SetupError(f"could not make a virtual environment in {VENV}")


def install_alone(with_tests: bool) -> None:
    """A second run waits, or it would take the first one's install for an abandoned one."""
    with Path(__file__).open("rb") as lock:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(lock, fcntl.LOCK_EX)
        install(with_tests)


# ---- System packages, for the tests


def missing_debian_packages() -> "list[str]":
    query = ["dpkg-query", "--show", "--showformat=${Package} ${db:Status-Status}\\n"]
    listed = subprocess.check_output(query).decode().splitlines()
    return [package for package in DEBIAN_PACKAGES if f"{package} installed" not in listed]


def apt_install(packages: "list[str]") -> None:
    """Only as root, or where sudo asks for no password."""
    sudo = [] if succeeds("test", "-w", "/var/lib/dpkg") else ["sudo", "-n"]
    if not succeeds(*sudo, "apt-get", "--version", quiet=True):
        return
    say("installing " + " ".join(packages))
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    succeeds(*apt, "update")  # One stale source fails it, and the others may be enough.
    succeeds(*apt, "-oDPkg::Lock::Timeout=120", "install", "--no-install-recommends", *packages)


def install_system_packages() -> None:
    if shutil.which("apt-get") and shutil.which("dpkg-query"):
        missing = missing_debian_packages()
        if missing:
            apt_install(missing)
            missing = missing_debian_packages()
        advice = "some tests need: sudo apt-get install " + " ".join(missing)
    else:
        missing = [program for program in TEST_PROGRAMS if not shutil.which(program)]
        advice = "some tests need these programs, and an OpenGL driver: " + ", ".join(missing)
    if missing and os.environ.get("CI"):
        raise SetupError(advice)
    if missing:
        say(advice)


# ---- Running


def hand_over(*arguments: str) -> int:
    # -P: a numpy.py or a viewer/ in the caller's folder is not ours.
    command = [str(PYTHON), "-P", *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    return subprocess.call(command)  # On Windows exec returns to the prompt at once.


def main(arguments: "list[str]") -> int:
    with_tests = arguments[:1] == ["test"]
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise SetupError(
                "scanout needs Python {}.{} or later, and this is {}.{}: "
                "start run.py with a newer one".format(*OLDEST_PYTHON, *sys.version_info)
            )
        if with_tests:
            install_system_packages()
        install_alone(with_tests)
        if not with_tests:
            return hand_over("-m", "viewer", *arguments)
        os.chdir(ROOT)
        return hand_over("-m", "pytest", "-n", "auto", "--dist", "worksteal", *arguments[1:])
    except (SetupError, OSError) as error:
        say(error)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
