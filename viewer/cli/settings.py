"""`scanout settings`: the reference, made from the one definition of each setting."""

import argparse
import textwrap

from viewer.settings import SETTINGS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--markdown", action="store_true", help="as the table in the manual")


def markdown_table() -> str:
    rows = ["| Setting | Default | Values | Meaning |", "|---|---|---|---|"]
    for key, setting in SETTINGS.items():
        default = setting.format(setting.default)
        rows.append(f"| `{key}` | {default} | {setting.allowed} | {setting.help} |")
    return "\n".join(rows)


def run(arguments: argparse.Namespace) -> int:
    if arguments.markdown:
        print(markdown_table())
        return 0
    for key, setting in SETTINGS.items():
        print(f"{key} = {setting.format(setting.default)}")
        text = f"{setting.help} Takes {setting.allowed}."
        print(textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    "))
    return 0
