#!/usr/bin/env python3
"""Count the markings of contest nets with petrichroma and with an installed GreatSPN, in turn.

FOLDER is searched for files named model.pnml. The variable GREATSPN names the folder of GreatSPN's
Editor.jar. Exits with 1 if the two tools disagree on a count.
"""

import argparse
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from statistics import geometric_mean

# The engine's times below this are mostly its start, and would flatter us.
ENGINE_FLOOR_SECONDS = 1.0
# GreatSPN's own settings in the Model Checking Contest.
PEER_HEAP = "-Xmx6g"
PEER_CACHE_ENTRIES = 1 << 26
PEER_STACK_KB = 32768
PEER_ILP_SECONDS = 5


@dataclass(frozen=True)
class Process:
    output: str
    succeeded: bool
    seconds: float
    peak_mb: float


@dataclass(frozen=True)
class Result:
    """A finished count. The engine's figures leave out unfolding and structural analysis."""

    states: str
    seconds: float
    peak_mb: float
    engine_seconds: float
    engine_peak_mb: float


@dataclass(frozen=True)
class Pair:
    net: str
    ours: Result
    peer: Result

    @property
    def agrees(self) -> bool:
        """Whole numbers must be equal; a count in floating point, nearly so."""
        ours, peer = Decimal(self.ours.states), Decimal(self.peer.states)
        if self.peer.states.isdigit() or not (ours.is_finite() and peer.is_finite()):
            return ours == peer
        return abs(ours - peer) <= ours * Decimal("1e-4")


def measure(
    command: Sequence[str | Path],
    folder: Path,
    deadline: float,
    environment: Mapping[str, str] | None = None,
) -> Process:
    """Runs a command in a process group of its own, which is killed at the deadline."""
    with tempfile.TemporaryFile() as output:
        start = time.monotonic()
        child = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

        def kill() -> None:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)

        timer = threading.Timer(deadline - start, kill)
        timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.monotonic() - start
        except KeyboardInterrupt:
            kill()
            raise
        finally:
            timer.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read().decode(errors="replace")
    return Process(text, child.returncode == 0, seconds, usage.ru_maxrss / 1024)


def result_of(steps: list[Process]) -> Result | None:
    """The last step is the engine."""
    engine = steps[-1]
    count = re.search(r"^STATE_SPACE STATES (\+inf|\d[\d.eE+]*) ", engine.output, re.MULTILINE)
    if not count or not engine.succeeded:
        return None
    seconds, peak = sum(step.seconds for step in steps), max(step.peak_mb for step in steps)
    return Result(count[1], seconds, peak, engine.seconds, engine.peak_mb)


def run_ours(binary: str, net: Path, limit: float, threads: int | None) -> Result | None:
    command = [binary, "mcc", "StateSpace", *([f"--threads={threads}"] if threads else [])]
    return result_of([measure(command, net.parent, time.monotonic() + limit)])


def run_peer(home: Path, net: Path, limit: float) -> Result | None:
    """Unfolds or converts the net, finds its invariants and bounds, then runs the engine."""
    tools = home / "portable_greatspn" / "bin"
    environment = {**os.environ, "MCC": "1", "LD_LIBRARY_PATH": str(tools.parent / "lib")}
    text = net.read_bytes()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "model.pnml").write_bytes(text)
        deadline = time.monotonic() + limit
        steps: list[Process] = []

        def step(*command: str | Path) -> bool:
            steps.append(measure(command, folder, deadline, environment))
            return steps[-1].succeeded

        if b"symmetricnet" in text or b'tool="nupn"' in text:
            classes = os.pathsep.join([str(home / "Editor.jar"), str(home / "lib" / "*")])
            java = ["java", PEER_HEAP, "-Djava.awt.headless=true", "-cp", classes]
            unfold = [*java, "editor.cli.UnfoldingCommand"]
            step(*unfold, folder / "model", "-name-map", "-short-names")
        else:
            step(tools / "GSOL", "-use-pnml-ids", "model.pnml", "-export-greatspn", "model")
        analyse = [str(tools / "DSPN-Tool"), "-nnv", "-load", "model"]
        step(*analyse, "-pbasis", "-detect-exp", "-psfl", "-bnd")
        if not step(*analyse, "-load-bnd", "-timeout", str(PEER_ILP_SECONDS), "-ilp-bnd"):
            (folder / "model.ilpbnd").unlink(missing_ok=True)
        deep_stack = ["sh", "-c", f'ulimit -s {PEER_STACK_KB}; exec "$@"', "sh"]
        step(*deep_stack, tools / "RGMEDD3", "model", "-h", str(PEER_CACHE_ENTRIES))
    return result_of(steps)


def print_row(width: int, net: str, *cells: str) -> None:
    print(f"{net:{width}}", *(f"{cell:>10}" for cell in cells), flush=True)


def cells_of(ours: Result | None, peer: Result | None, pair: Pair | None) -> list[str]:
    cells = [f"{ours.seconds:.3f}", f"{ours.peak_mb:.0f}"] if ours else ["-"] * 2
    if peer:
        cells += [f"{peer.seconds:.3f}", f"{peer.peak_mb:.0f}"]
        cells += [f"{peer.engine_seconds:.3f}", f"{peer.engine_peak_mb:.0f}"]
    else:
        cells += ["-"] * 4
    if not pair:
        return [*cells, "-", "-", "-"]
    ratios = [time / pair.ours.seconds for time in (pair.peer.seconds, pair.peer.engine_seconds)]
    return [*cells, *(f"{ratio:.2f}" for ratio in ratios), "agree" if pair.agrees else "DIFFER"]


def print_summary(pairs: list[Pair], only_ours: list[str], only_peer: list[str], nets: int) -> None:
    def mean(title: str, chosen: list[Pair], ratio: Callable[[Pair], float]) -> None:
        value = f"{geometric_mean(map(ratio, chosen)):.2f}" if chosen else "-"
        print(f"  {title}: {value} ({len(chosen)} nets)")

    def names(title: str, chosen: list[str]) -> None:
        print(f"{title}: {', '.join(chosen) or 'none'}")

    ours, peer = len(pairs) + len(only_ours), len(pairs) + len(only_peer)
    print(f"\nOf {nets} nets, petrichroma finished {ours} and GreatSPN {peer}.")
    print("Geometric means of GreatSPN's figure over ours, on the nets that both finished:")
    heavy = [pair for pair in pairs if pair.peer.engine_seconds >= ENGINE_FLOOR_SECONDS]
    where = f"where that takes {ENGINE_FLOOR_SECONDS:g} s or more"
    mean("whole time", pairs, lambda p: p.peer.seconds / p.ours.seconds)
    mean("its engine's time", pairs, lambda p: p.peer.engine_seconds / p.ours.seconds)
    mean(f"its engine's time, {where}", heavy, lambda p: p.peer.engine_seconds / p.ours.seconds)
    mean("its engine's memory, there", heavy, lambda p: p.peer.engine_peak_mb / p.ours.peak_mb)
    names("Only GreatSPN finished", only_peer)
    names("Slower than GreatSPN", [p.net for p in pairs if p.ours.seconds > p.peer.seconds])
    behind = [p.net for p in pairs if p.ours.seconds > p.peer.engine_seconds]
    names("Slower than its engine alone", behind)
    names("Counts differ", [pair.net for pair in pairs if not pair.agrees])


def natural(net: Path) -> list[str]:
    """Sorts the number 2 before 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(net))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--binary", default="petrichroma", help="our command (default: petrichroma on PATH)")
    add("--only", default="", metavar="REGEX", help="take the nets whose folder's name matches")
    add("--time-limit", type=float, default=60, metavar="SECONDS", help="for each tool and net")
    add("--threads", type=int, help="for petrichroma; GreatSPN's engine has one")
    arguments = parser.parse_args()
    home = Path(os.environ.get("GREATSPN", "")).absolute()
    if not (home / "Editor.jar").is_file():
        parser.error("set GREATSPN to the folder that holds GreatSPN's Editor.jar")
    binary = shutil.which(arguments.binary)
    if not binary:
        parser.error(f"cannot find the command {arguments.binary}")
    found = sorted(arguments.folder.absolute().glob("**/model.pnml"), key=natural)
    nets = [net for net in found if re.search(arguments.only, net.parent.name)]
    if not nets:
        parser.error(f"found no matching model.pnml under {arguments.folder}")

    width = max(len(net.parent.name) for net in nets)
    headings = ["our s", "our MB", "peer s", "peer MB", "engine s", "engine MB"]
    print_row(width, "net", *headings, "peer/our", "engine/our", "counts")
    pairs: list[Pair] = []
    only_ours: list[str] = []
    only_peer: list[str] = []
    for net in nets:
        name = net.parent.name
        ours = run_ours(os.path.abspath(binary), net, arguments.time_limit, arguments.threads)
        peer = run_peer(home, net, arguments.time_limit)
        pair = Pair(name, ours, peer) if ours and peer else None
        if pair:
            pairs.append(pair)
        elif ours or peer:
            (only_ours if ours else only_peer).append(name)
        print_row(width, name, *cells_of(ours, peer, pair))
    print_summary(pairs, only_ours, only_peer, len(nets))
    return 0 if all(pair.agrees for pair in pairs) else 1


if __name__ == "__main__":
    sys.exit(main())
