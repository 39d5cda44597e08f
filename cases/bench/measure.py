"""Builds programs, times them in turn, and formats ratios."""

import os
import resource
import statistics
import subprocess
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

Command = Sequence[str | Path]
# By side and request: the time in each round, for the program of that side that was fastest.
Times = dict[str, dict[str, list[float]]]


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


def race(sides: dict[str, list[Command]], requests: Sequence[str], rounds: int) -> Times:
    """Sends each request to each program, round after round. See `serve.hpp`. A first round warms up."""

    def ask(program: subprocess.Popen[str], request: str) -> float:
        assert program.stdin and program.stdout
        print(request, file=program.stdin, flush=True)
        reply = program.stdout.readline()
        if not reply:
            raise subprocess.CalledProcessError(program.wait(), program.args)
        return float(reply)

    with ExitStack() as stack:
        programs = [
            (
                side,
                stack.enter_context(
                    subprocess.Popen(it, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
                ),
            )
            for side, commands in sides.items()
            for it in commands
        ]
        times: Times = {side: {} for side in sides}
        for request in requests:
            table = [[ask(program, request) for _, program in programs] for _ in range(rounds + 1)][1:]
            for side in sides:
                own = [list(column) for (owner, _), column in zip(programs, zip(*table)) if owner == side]
                times[side][request] = min(own, key=statistics.median)
    return times


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    """The median of the ratios of each round, and their quartiles."""
    low, middle, high = statistics.quantiles([a / b for a, b in zip(above, below)], n=4, method="inclusive")
    return f"{middle:.2f} ({low:.2f}–{high:.2f})"


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in [head, ["---"] + ["---:"] * (len(head) - 1), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
