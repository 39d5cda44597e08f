"""Runs programs, compares their results, times them in turn, and formats ratios."""

import os
import resource
import statistics
import subprocess
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

Command = Sequence[str | Path]
# A row for each record, and a column for each member.
Values = list[list[float]]

# For each ratio so far, half the distance between the quartiles of its rounds, relative to their median.
spreads: list[float] = []


class Disagreement(Exception):
    """Two variants of a program do not compute the same thing."""


def run(command: Command) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def run_all(commands: Iterable[Command]) -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(run, commands))


def processor_seconds(command: Command) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    run(command)
    return spent() - before


class Servers(ExitStack):
    """The variants of a program, all running and waiting for requests. See `serve.hpp`."""

    def __init__(self, commands: dict[str, Command]) -> None:
        super().__init__()
        pipe = subprocess.PIPE
        self.programs = {
            variant: self.enter_context(subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True))
            for variant, command in commands.items()
        }

    def ask(self, variant: str, request: str) -> list[float]:
        program = self.programs[variant]
        assert program.stdin and program.stdout
        print(request, file=program.stdin, flush=True)
        reply = program.stdout.readline()
        if not reply:
            raise subprocess.CalledProcessError(program.wait(), program.args)
        return [float(it) for it in reply.split()]

    def values(self, kernel: str, count: int) -> tuple[dict[str, int], dict[str, Values]]:
        """For each variant, the size of a record, and what `count` fresh records hold after one sweep."""
        sizes, values = {}, {}
        for variant in self.programs:
            size, *numbers = self.ask(variant, f"values {kernel} {count} 1")
            width = len(numbers) // count
            sizes[variant] = int(size)
            values[variant] = [numbers[it : it + width] for it in range(0, len(numbers), width)]
        return sizes, values

    def race(self, request: str, rounds: int, variants: Sequence[str]) -> dict[str, Sequence[float]]:
        """Times the variants in turn, round after round. A first round warms up."""
        times = [[self.ask(it, f"time {request}")[0] for it in variants] for _ in range(rounds + 1)]
        return dict(zip(variants, zip(*times[1:])))


def require_close(what: str, values: Values, expected: Values, tolerance: float) -> None:
    """The tolerance is relative to the largest expected value in a column. A NaN is close to nothing."""
    for column, wanted in zip(zip(*values, strict=True), zip(*expected, strict=True), strict=True):
        limit = tolerance * max(abs(it) for it in wanted)
        for value, right in zip(column, wanted, strict=True):
            if not abs(value - right) <= limit:
                raise Disagreement(f"{what}: {value} is not within {limit:.2g} of {right}")


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    """The median of the ratios of each round."""
    low, middle, high = statistics.quantiles([a / b for a, b in zip(above, below)], n=4, method="inclusive")
    spreads.append((high - low) / 2 / middle)
    return f"{middle:.2f}"


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in chain([head, ["---"] + ["---:"] * (len(head) - 1)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
