#!/usr/bin/env python3
"""Run `petrichroma bench` on many nets through GNU parallel, and merge the rows into one CSV.

Each net and method is one job. Its row is kept in the folder OUTPUT.parts, under a hash of the
net's bytes and the options, so the same command run again does only what is missing.
"""

import argparse
import csv
import hashlib
import io
import itertools
import shlex
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# A run that was cut short, or that failed for a cause that may pass, is tried again.
UNSETTLED = {"interrupted", "failed"}
BAD_USAGE = 2
INCOMPLETE = 3


@dataclass(frozen=True)
class Job:
    """One run of `bench`, which gives one row."""

    net: Path
    options: tuple[str, ...]
    key: str

    @property
    def staged(self) -> Path:
        """The net's path below the folder of parts, and below the home folder on another host."""
        return Path(f"petrichroma-sweep-{self.key}", self.net.name)

    def row(self, parts: Path) -> dict[str, str] | None:
        """The result of an earlier run, if that is whole and final."""
        file = parts / f"{self.key}.row"
        text = file.read_text(encoding="utf-8") if file.exists() else ""
        rows = list(csv.DictReader(io.StringIO(text)))
        if not text.endswith("\n") or len(rows) != 1 or "status" not in rows[0]:
            return None
        return None if rows[0]["status"] in UNSETTLED else rows[0]

    def silent_cause(self, parts: Path) -> str:
        """What can be said of a run that left neither a final row nor a message."""
        file = parts / f"{self.key}.row"
        if file.exists() and file.stat().st_size:
            return "the run did not finish"
        return "the run printed no row and no message"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("nets", nargs="+", type=Path, metavar="NET")
    add("-o", "--output", type=Path, required=True, help="the merged CSV")
    add("--binary", default="petrichroma", help="the command on every host")
    add("--hosts", type=Path, help="a file with one ssh login a line; `:` is this machine")
    add("--jobs", default="1", help="runs at a time on each host (default 1: times stay honest)")
    add("--levels", default="auto", help="as for bench, with commas")
    add("--order", default="auto", help="as for bench, with commas")
    add("--strategy", default="saturation", help="as for bench, with commas")
    add("--threads", default="1", help="for each run (default 1)")
    add("--time-limit", metavar="SECONDS", help="for each run")
    add("--memory-limit", metavar="MB", help="for each run")
    arguments = parser.parse_args()
    for file in [*arguments.nets, *filter(None, [arguments.hosts])]:
        if not file.is_file():
            parser.error(f"{file} is no file")
        if arguments.output.exists() and arguments.output.samefile(file):
            parser.error(f"{file} is an input, and cannot be the output")
    if not shutil.which("parallel"):
        parser.error("GNU parallel is not installed")
    return arguments


def plan(arguments: argparse.Namespace) -> list[Job]:
    values = vars(arguments)
    shared = [
        f"--{name.replace('_', '-')}={values[name]}"
        for name in ("threads", "time_limit", "memory_limit")
        if values[name] is not None
    ]
    choices = [
        [f"--{name}={value}" for value in dict.fromkeys(values[name].split(","))]
        for name in ("levels", "order", "strategy")
    ]
    jobs = []
    for net in dict.fromkeys(arguments.nets):
        content = hashlib.sha256(net.read_bytes()).hexdigest()
        for method in itertools.product(*choices):
            options = (*method, *shared)
            key = hashlib.sha256(repr((str(net), content, options)).encode()).hexdigest()[:20]
            jobs.append(Job(net, options, key))
    return jobs


def run(jobs: list[Job], parts: Path, arguments: argparse.Namespace) -> None:
    """Has parallel leave each job's output in KEY.row and its messages in KEY.row.err."""
    binary = arguments.binary
    if "/" in binary and Path(binary).is_file():
        binary = str(Path(binary).absolute())
    command = ["parallel", "--null", "--max-replace-args=5", f"--jobs={arguments.jobs}"]
    command += ["--results={1}.row", "--bar" if sys.stderr.isatty() else "--silent"]
    if arguments.hosts:
        command += [f"--sshloginfile={arguments.hosts.absolute()}", "--transferfile={2}"]
        command += ["--rsync-opts=-rLzR", "--cleanup"]
    shared = shlex.join(jobs[0].options[3:])
    command.append(f"{shlex.quote(binary)} bench --csv - {shared} {{3}} {{4}} {{5}} {{2}}")
    for job in jobs:
        link = parts / job.staged
        link.parent.mkdir(exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(job.net.resolve())
    fields = (field for job in jobs for field in (job.key, str(job.staged), *job.options[:3]))
    with subprocess.Popen(
        command, cwd=parts, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
    ) as parallel:
        try:
            parallel.communicate("".join(f"{field}\0" for field in fields))
        except KeyboardInterrupt:
            parallel.terminate()
            parallel.wait()
    for job in jobs:
        shutil.rmtree(parts / job.staged.parent, ignore_errors=True)


def as_text(cell: str) -> str:
    """Keeps a spreadsheet from taking the cell for a formula."""
    cell = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def merge(rows: list[dict[str, str]], output: Path, parts: Path) -> None:
    draft = parts / "merged"
    with draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    draft.replace(output)


def main() -> int:
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    parts = Path(f"{arguments.output}.parts")
    parts.mkdir(parents=True, exist_ok=True)
    jobs = plan(arguments)
    missing = [job for job in jobs if job.row(parts) is None]
    print(f"{len(jobs) - len(missing)} of {len(jobs)} runs are done already", file=sys.stderr)
    if missing:
        run(missing, parts, arguments)

    rows = []
    for job in jobs:
        row = job.row(parts)
        if row:
            rows.append(row | {"net": as_text(str(job.net))})
        messages = parts / f"{job.key}.row.err"
        if (row is None or row["status"] == "input") and messages.exists():
            cause = messages.read_text(errors="replace").partition("\n")[0]
            cause = cause or job.silent_cause(parts)
            print(f"{as_text(str(job.net))}: {cause}", file=sys.stderr)
    if rows:
        merge(rows, arguments.output, parts)
    print(f"{len(rows)} of {len(jobs)} runs are in {arguments.output}", file=sys.stderr)
    if any(row["status"] == "input" for row in rows):
        return BAD_USAGE
    return 0 if len(rows) == len(jobs) else INCOMPLETE


if __name__ == "__main__":
    sys.exit(main())
