#!/usr/bin/env python3
"""Writes a net of any size as PNML, or shuffles one, to standard output.

examples:
  scripts/generate.py philosophers 1000 > philosophers.pnml
  scripts/generate.py megabytes 100 > large.pnml
  scripts/generate.py shuffle model.pnml --seed 7 > shuffled.pnml
"""

import argparse
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from xml.etree import ElementTree

from pnml_shuffle import shuffle
from pnml_writer import (
    DOT,
    compare,
    connect,
    constant,
    document,
    dots,
    enumeration,
    every,
    integers,
    number,
    one,
    place,
    plus,
    sort,
    successor,
    transition,
    variable,
)


def producer_consumer(slots: int) -> Iterator[str]:
    """a producer, a consumer and a buffer of N slots"""
    about = f"""
        A producer makes bolts and nuts, and hands them to a consumer through a buffer of
        {slots} slots. `Free` counts the empty slots, which is what keeps the buffer bounded.
    """
    part, dot, parts = one(variable("part")), dots(1), sort("Part")
    nodes: list[Iterable[str]] = [
        place("Ready", (160, 60), DOT, dot),
        place("Made", (160, 300), parts),
        place("Free", (400, 100), DOT, dots(slots)),
        place("Buffer", (400, 260), parts),
        place("Hungry", (640, 60), DOT, dot),
        place("Taken", (640, 300), parts),
        transition("produce", (60, 180), {"Ready": dot}, {"Made": part}),
        transition("put", (260, 180), {"Made": part, "Free": dot}, {"Buffer": part, "Ready": dot}),
        transition(
            "get", (540, 180), {"Buffer": part, "Hungry": dot}, {"Taken": part, "Free": dot}
        ),
        transition("consume", (740, 180), {"Taken": part}, {"Hungry": dot}),
    ]
    sorts = {"Part": enumeration(["bolt", "nut"])}
    return document("producer-consumer", about, sorts, {"part": "Part"}, nodes)


def philosophers(count: int) -> Iterator[str]:
    """N dining philosophers: 3^N markings"""
    about = f"""
        {count} philosophers sit at a round table, with a fork between each two. Philosopher p
        has fork p on the left and fork successor(p) on the right, takes them in either order, eats,
        and puts both back. There are 3^{count} markings, and two of them are deadlocks.
    """
    seats = sort("Seat")
    p = left = one(variable("p"))
    right = one(successor(variable("p")))
    nodes: list[Iterable[str]] = [
        place("Think", (360, 60), seats, every(seats)),
        place("Fork", (360, 280), seats, every(seats)),
        place("HasLeft", (140, 280), seats),
        place("HasRight", (580, 280), seats),
        place("Eat", (360, 500), seats),
        transition("take_left", (140, 160), {"Think": p, "Fork": left}, {"HasLeft": p}),
        transition("take_right", (580, 160), {"Think": p, "Fork": right}, {"HasRight": p}),
        transition("then_right", (140, 400), {"HasLeft": p, "Fork": right}, {"Eat": p}),
        transition("then_left", (580, 400), {"HasRight": p, "Fork": left}, {"Eat": p}),
        transition("put_down", (440, 390), {"Eat": p}, {"Think": p, "Fork": plus(left, right)}),
    ]
    sorts = {"Seat": enumeration(f"p{seat}" for seat in range(1, count + 1))}
    return document(f"philosophers-{count}", about, sorts, {"p": "Seat"}, nodes)


def delay(ticks: int) -> Iterator[str]:
    """a block that delays a rising edge by N ticks: N + 3 markings"""
    about = f"""
        The output goes high once the input has been high for {ticks} ticks, and falls with it.
        The ticks are declared from t{ticks} down to t0, so `successor` counts down.
    """
    low, high, full, over = (one(constant(name)) for name in ("low", "high", f"t{ticks}", "t0"))
    t, signal_sort = variable("t"), sort("Signal")
    nodes: list[Iterable[str]] = [
        place("Input", (200, 220), signal_sort, low),
        place("Remaining", (480, 220), sort("Tick"), full),
        place("Output", (720, 220), signal_sort, low),
        transition("rise", (60, 220), {"Input": low}, {"Input": high}),
        transition(
            "tick",
            (340, 220),
            {"Input": high, "Remaining": one(t)},
            {"Input": high, "Remaining": one(successor(t))},
            compare(t, "!=", constant("t0")),
        ),
        transition(
            "expire",
            (480, 60),
            {"Input": high, "Remaining": over, "Output": low},
            {"Input": high, "Remaining": over, "Output": high},
        ),
        transition(
            "fall",
            (480, 380),
            {"Input": high, "Remaining": one(t), "Output": one(variable("s"))},
            {"Input": low, "Remaining": full, "Output": low},
        ),
    ]
    sorts = {
        "Signal": enumeration(["low", "high"]),
        "Tick": enumeration(f"t{tick}" for tick in range(ticks, -1, -1)),
    }
    return document("delay", about, sorts, {"t": "Tick", "s": "Signal"}, nodes)


def mutex() -> Iterator[str]:
    """Peterson's mutual exclusion, with a planted fault"""
    about = """
        Peterson's protocol for two processes, with a fault planted in it: see docs/tutorial.md.
        A process p announces itself, gives the turn to its rival q, and enters the critical
        section when q is idle or the turn is its own.
    """
    processes = sort("Process")
    p, q, t = (one(variable(name)) for name in "pqt")
    rivals = compare(variable("p"), "!=", variable("q"))
    nodes: list[Iterable[str]] = [
        place("Idle", (80, 220), processes, every(processes)),
        place("Asking", (320, 60), processes),
        place("Waiting", (560, 220), processes),
        place("Critical", (320, 380), processes),
        place("Turn", (720, 220), processes, one(constant("alice"))),
        transition("ask", (80, 60), {"Idle": p}, {"Asking": p}),
        transition(
            "give_way", (560, 60), {"Asking": p, "Turn": t}, {"Waiting": p, "Turn": p}, rivals
        ),
        transition(
            "enter_alone", (320, 220), {"Waiting": p, "Idle": q}, {"Critical": p, "Idle": q}, rivals
        ),
        transition(
            "enter_in_turn", (560, 380), {"Waiting": p, "Turn": p}, {"Critical": p, "Turn": p}
        ),
        transition("leave", (80, 380), {"Critical": p}, {"Idle": p}),
    ]
    sorts = {"Process": enumeration(["alice", "bob"])}
    return document("mutex", about, sorts, dict.fromkeys("pqt", "Process"), nodes)


def wide(places: int) -> Iterator[str]:
    """one transition that samples N places at once: 3^(N/2) + 1 markings for an even N"""
    about = f"One transition gives {places} places new tokens, with a high one in each pair."
    numbers = range(1, places + 1)
    is_high = [compare(variable(f"y{at}"), "=", constant("high")) for at in numbers]
    guard = connect("and", [connect("or", is_high[at : at + 2]) for at in range(0, places, 2)])
    takes, gives = ({f"P{at}": one(variable(f"{name}{at}")) for at in numbers} for name in "xy")
    nodes: list[Iterable[str]] = [
        place(f"P{at}", (80 * at, 60), sort("Signal"), one(constant("low"))) for at in numbers
    ]
    nodes.append(transition("sample", (40 * places + 40, 360), takes, gives, guard))
    variables = {f"{name}{at}": "Signal" for name in "xy" for at in numbers}
    return document(
        f"wide-{places}", about, {"Signal": enumeration(["low", "high"])}, variables, nodes
    )


def counter(top: int) -> Iterator[str]:
    """one token that counts from 0 to N: N + 1 markings"""
    x, y = variable("x"), variable("y")
    guard = connect("and", [compare(y, "=", successor(x)), compare(x, "<", y)])
    nodes: list[Iterable[str]] = [
        place("Count", (80, 80), sort("Value"), one(number(0, 0, top))),
        transition("step", (280, 80), {"Count": one(x)}, {"Count": one(y)}, guard),
    ]
    about, variables = f"One token counts from 0 to {top}.", dict.fromkeys("xy", "Value")
    return document(f"counter-{top}", about, {"Value": integers(0, top)}, variables, nodes)


def megabytes(size: int) -> Iterator[str]:
    """a file of about N MB, for load tests: a line of stages, of which the token passes ten"""
    x, signals = variable("x"), sort("Signal")

    def stages() -> Iterator[Iterable[str]]:
        yield place("S0", (0, 60), signals, one(constant("low")))
        at = written = 0
        while written < size * 1_000_000:
            at += 1
            guard = compare(x, "=" if at > 10 else "!=", constant("high"))
            ends = {f"S{at - 1}": one(x)}, {f"S{at}": one(x)}
            stage = [*place(f"S{at}", (160 * at, 60), signals)]
            stage += transition(f"t{at}", (160 * at - 80, 60), *ends, guard)
            written += sum(len(f"      {line}\n") for line in stage)
            yield stage

    about, sorts = "A line of stages with 11 markings.", {"Signal": enumeration(["low", "high"])}
    return document(f"megabytes-{size}", about, sorts, {"x": "Signal"}, stages())


# Each with its least size.
SCALABLE: dict[str, tuple[Callable[[int], Iterator[str]], int]] = {
    "philosophers": (philosophers, 2),
    "producer-consumer": (producer_consumer, 1),
    "delay": (delay, 1),
    "wide": (wide, 1),
    "counter": (counter, 1),
    "megabytes": (megabytes, 1),
}


def write_shuffled(path: str, seed: int) -> None:
    tree = ElementTree.parse(path)
    shuffle(tree.getroot(), seed)
    if tree.getroot().tag.startswith("{"):
        ElementTree.register_namespace("", tree.getroot().tag[1:].partition("}")[0])
    tree.write(sys.stdout.buffer, encoding="UTF-8", xml_declaration=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="NET")
    for name, (write, _) in SCALABLE.items():
        commands.add_parser(name, help=write.__doc__).add_argument("size", type=int, metavar="N")
    commands.add_parser("mutex", help=mutex.__doc__)
    shuffler = commands.add_parser("shuffle", help="the same net, shuffled and renamed")
    shuffler.add_argument("file", metavar="FILE")
    shuffler.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if arguments.command == "shuffle":
        try:
            write_shuffled(arguments.file, arguments.seed)
        except (OSError, ValueError, LookupError, ElementTree.ParseError) as error:
            parser.exit(2, f"error: {arguments.file}: {error}\n")
        return
    if arguments.command == "mutex":
        lines = mutex()
    else:
        write, least = SCALABLE[arguments.command]
        if arguments.size < least:
            parser.error(f"{arguments.command} needs a size of at least {least}")
        lines = write(arguments.size)
    sys.stdout.writelines(f"{line}\n" for line in lines)


if __name__ == "__main__":
    main()
