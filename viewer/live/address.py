"""Where the server listens, and which peers are on this machine."""

import ipaddress
import re
import socket

from viewer.errors import ScanoutError, UsageError

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 14158

_LISTEN = re.compile(r"(?:(?:\[(?P<ipv6>[^\]]+)\]|(?P<host>[^\s:\[\]]+)):)?(?P<port>[0-9]{1,5})")


def parse_listen(text: str) -> tuple[str, int]:
    """The host and port of `[HOST:]PORT`, or UsageError. Port 0 is any free one."""
    match = _LISTEN.fullmatch(text.strip())
    if not match or int(match["port"]) > 65535:
        raise UsageError(
            f"--listen takes [HOST:]PORT, such as {DEFAULT_PORT} or 0.0.0.0:{DEFAULT_PORT}, "
            f"not {text!r}"
        )
    return match["ipv6"] or match["host"] or DEFAULT_HOST, int(match["port"])


def is_loopback(host: str) -> bool:
    """Whether a peer's numeric address is this machine's own."""
    address = ipaddress.ip_address(host)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def listen_on(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:  # TypeError: a name that cannot be a host
        cause = (getattr(error, "strerror", None) or str(error)).partition(" (while")[0].lower()
        hint = "; is tev or another scanout listening?" if "in use" in cause else ""
        raise ScanoutError(f"cannot listen on {host}:{port}: {cause}{hint}") from None
