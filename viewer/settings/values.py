"""A validated collection of the settings' values."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from viewer.errors import SettingError, nearest_hint
from viewer.parameter import Setting, Step


def flatten(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys and their values, from a mapping that may be nested as TOML tables are."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


class Values(Mapping[str, Any]):
    """A value for every setting. Assignment validates, and counts the changes."""

    def __init__(self, definitions: Mapping[str, Setting]) -> None:
        self._definitions = definitions
        self._values = {key: setting.default for key, setting in definitions.items()}
        self._changes = Counter[str | Step | None]()
        self._revisions: dict[tuple[Step | str, ...], int] = {}
        """Since the last change. Every frame asks for over a dozen."""

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.changed()})"

    def __setitem__(self, key: str, value: Any) -> None:
        self.update({key: value})

    def definition(self, key: str) -> Setting:
        name = key.strip().lower()
        if name not in self._definitions:
            # The right word under the wrong heading, or under none, means its first namesake.
            group, _, word = name.rpartition(".")
            is_misplaced = not group or any(k.startswith(f"{group}.") for k in self)
            namesakes = [k for k in self._definitions if is_misplaced and k.endswith(f".{word}")]
            hint = nearest_hint(name, namesakes[:1] or self._definitions)
            raise SettingError(f"unknown setting {key!r}{hint}")
        return self._definitions[name]

    def update(self, values: Mapping[str, Any]) -> None:
        """Set several at once. If one is refused, none changes."""
        if not isinstance(values, Mapping):
            raise SettingError(f"settings are a mapping of names to values, not {values!r}")
        named = [(self.definition(key), value) for key, value in flatten(values)]
        for setting, value in [(setting, setting.parse(value)) for setting, value in named]:
            if value != self._values[setting.key]:
                self._values[setting.key] = value
                self._changes.update((None, setting.group, *setting.invalidates))
                self._revisions = {}

    def changed(self) -> dict[str, Any]:
        """The values that differ from their defaults."""
        return {k: v for k, v in self._values.items() if v != self._definitions[k].default}

    def revision(self, *of: Step | str) -> int:
        """A number that grows whenever a setting changes: any, or one that invalidates one of
        these steps or is in one of these groups."""
        known = self._revisions
        if (count := known.get(of)) is None:
            count = known[of] = sum(self._changes[each] for each in of or (None,))
        return count

    def invalidating(self, steps: Step) -> dict[str, Any]:
        """The values of the settings that invalidate any of these steps."""
        return {k: v for k, v in self._values.items() if self._definitions[k].invalidates & steps}

    def in_use(self, key: str) -> bool:
        """Whether the setting has any effect, given the others."""
        needs = self._definitions[key].used_with
        return all(self._values[other] in values for other, values in needs.items())
