"""What a command line asks of a window, whether of a new one or of one that is running."""

import json
from dataclasses import asdict, field
from typing import Any, NamedTuple, Self

from viewer.records import record


class Input(NamedTuple):
    name: str
    selector: str | None = None
    """Words that choose its layer, as after tev's colon."""


@record
class Request:
    inputs: tuple[Input, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    """Those that it names. They stand above the monitor's profile and the default preset."""
    recursive: bool = False
    follows_new_files: bool = False
    plays: bool = False
    picture_filter: str = ""
    layer_filter: str = ""
    metric: str = ""
    hides_panel: bool = False
    as_sequences: bool = False
    """Whether numbered files are taken for the frames of sequences."""

    def encode(self) -> bytes:
        return json.dumps(asdict(self)).encode()

    @classmethod
    def decode(cls, data: bytes) -> Self:
        """Raises ValueError for anything that `encode` did not make."""
        try:
            values = json.loads(data)
            request = cls(**values | {"inputs": tuple(Input(*each) for each in values["inputs"])})
        except (KeyError, TypeError) as error:
            raise ValueError(f"not a request: {error}") from None
        is_typed = all(
            type(value) is type(getattr(cls(), key)) for key, value in vars(request).items()
        )
        words = [word for name, selector in request.inputs for word in (name, selector or "")]
        if not (is_typed and all(isinstance(word, str) for word in words)):
            raise ValueError("not a request: a value has the wrong type")
        return request
