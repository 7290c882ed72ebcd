"""`scanout doctor`: the versions, the driver, a test of each pass and the monitor, to paste."""

import argparse
import textwrap

import viewer
from viewer.diagnostics.machine import driver_facts, system_facts
from viewer.diagnostics.monitor import facts_from_a_window
from viewer.diagnostics.self_test import self_test
from viewer.pipeline import Pipeline

_LABEL_COLUMNS = 17


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--hdr", action="store_true", help="ask for the window that display.range=hdr would open"
    )
    parser.epilog = "It exits with status 1 if a pass fails."


def _print_facts(facts: dict[str, str]) -> None:
    for name, value in facts.items():
        label, indent = name.ljust(_LABEL_COLUMNS), " " * _LABEL_COLUMNS
        lines = textwrap.fill(
            value, 100, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False
        )
        print(lines, flush=True)  # A driver that crashes must not take the report with it.


def run(arguments: argparse.Namespace) -> int:
    _print_facts({"scanout": viewer.__version__} | system_facts())
    with Pipeline((1, 1)) as pipeline:
        _print_facts(driver_facts(pipeline.device))
        print()
        failures = 0
        for outcome in self_test(pipeline):
            failures += not outcome.passed
            detail = outcome.fault or f"error {outcome.error:.2g}, at most {outcome.tolerance:g}"
            print(f"{'ok' if outcome.passed else 'FAILED':8}{outcome.name:36}{detail}", flush=True)
    print()
    _print_facts(facts_from_a_window(insists=arguments.hdr))
    print(f"\n{failures} failed." if failures else "\nEvery pass works.")
    return 1 if failures else 0
