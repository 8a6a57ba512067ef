"""Writes symmetric nets as standard PNML that people can read."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape

GRAMMAR = "http://www.pnml.org/version-2009/grammar"

Position = tuple[int, int]


@dataclass(frozen=True)
class Term:
    """A sort, colour, multiset or condition, as people read it and as lines of XML."""

    text: str
    xml: tuple[str, ...]


DOT = Term("dot", ("<dot/>",))


def element(tag: str, children: Iterable[str], attributes: str = "") -> tuple[str, ...]:
    """The lines of an element: one, if it has one child and that stays short."""
    lines = list(children)
    opening = f"<{tag} {attributes}>" if attributes else f"<{tag}>"
    if len(lines) == 1 and len(opening + lines[0]) <= 76:
        return (f"{opening}{lines[0]}</{tag}>",)
    return (opening, *(f"  {line}" for line in lines), f"</{tag}>")


def operation(tag: str, text: str, *operands: Term) -> Term:
    subterms = (line for operand in operands for line in element("subterm", operand.xml))
    return Term(text, element(tag, subterms))


def sort(name: str) -> Term:
    return Term(name, (f'<usersort declaration="{name}"/>',))


def variable(name: str) -> Term:
    return Term(name, (f'<variable refvariable="{name}"/>',))


def constant(name: str) -> Term:
    return Term(name, (f'<useroperator declaration="{name}"/>',))


def number(value: int, first: int, last: int) -> Term:
    """A colour of the range from `first` to `last`."""
    return Term(
        str(value), element("finiteintrangeconstant", integers(first, last), f'value="{value}"')
    )


def every(colours: Term) -> Term:
    return Term(f"{colours.text}.all", element("all", colours.xml))


def tokens(count: int, colour: Term) -> Term:
    factor = Term("", element("numberconstant", ["<positive/>"], f'value="{count}"'))
    return operation("numberof", f"{count}'{colour.text}", factor, colour)


def one(colour: Term) -> Term:
    return tokens(1, colour)


def dots(count: int) -> Term:
    return tokens(count, Term("dot", ("<dotconstant/>",)))


def successor(colour: Term) -> Term:
    return operation("successor", f"successor({colour.text})", colour)


def plus(*bags: Term) -> Term:
    return operation("add", " + ".join(bag.text for bag in bags), *bags)


def compare(left: Term, symbol: str, right: Term) -> Term:
    tag = {"=": "equality", "!=": "inequality", "<": "lessthan"}[symbol]
    return operation(tag, f"{left.text} {symbol} {right.text}", left, right)


def connect(word: str, conditions: Sequence[Term]) -> Term:
    """The conditions joined by `and` or by `or`."""
    if len(conditions) == 1:
        return conditions[0]
    return operation(word, f" {word} ".join(f"({it.text})" for it in conditions), *conditions)


def enumeration(names: Iterable[str]) -> tuple[str, ...]:
    constants = (f'<feconstant id="{name}" name="{name}"/>' for name in names)
    return element("cyclicenumeration", constants)


def integers(first: int, last: int) -> tuple[str, ...]:
    return (f'<finiteintrange start="{first}" end="{last}"/>',)


def label(tag: str, term: Term | None) -> tuple[str, ...]:
    if term is None:
        return ()
    return element(tag, [f"<text>{escape(term.text)}</text>", *element("structure", term.xml)])


def node(tag: str, name: str, at: Position, labels: Iterable[str]) -> tuple[str, ...]:
    graphics = f'<graphics><position x="{at[0]}" y="{at[1]}"/></graphics>'
    return element(tag, [f"<name><text>{name}</text></name>", graphics, *labels], f'id="{name}"')


def place(name: str, at: Position, colours: Term, initial: Term | None = None) -> tuple[str, ...]:
    return node("place", name, at, label("type", colours) + label("hlinitialMarking", initial))


def transition(
    name: str,
    at: Position,
    takes: dict[str, Term],
    gives: dict[str, Term],
    guard: Term | None = None,
) -> Iterator[str]:
    """A transition and its arcs, which are given by place."""
    yield from node("transition", name, at, label("condition", guard))
    arcs = [(source, name, bag) for source, bag in takes.items()]
    arcs += [(name, target, bag) for target, bag in gives.items()]
    for source, target, bag in arcs:
        ends = f'id="{source}-{target}" source="{source}" target="{target}"'
        yield from element("arc", label("hlinscription", bag), ends)


def document(
    name: str,
    about: str,
    sorts: dict[str, tuple[str, ...]],
    variables: dict[str, str],
    nodes: Iterable[Iterable[str]],
) -> Iterator[str]:
    """The lines of a file. The nodes are streamed, so a net may be larger than memory."""
    declarations: list[str] = []
    for key, definition in sorts.items():
        declarations += element("namedsort", definition, f'id="{key}" name="{key}"')
    for key, colours in variables.items():
        declarations += element("variabledecl", sort(colours).xml, f'id="{key}" name="{key}"')
    declaration = element(
        "declaration", element("structure", element("declarations", declarations))
    )
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield "<!--"
    yield from (f"  {line.strip()}".rstrip() for line in about.strip().splitlines())
    yield "-->"
    yield f'<pnml xmlns="{GRAMMAR}/pnml">'
    yield f'  <net id="{name}" type="{GRAMMAR}/symmetricnet">'
    yield f"    <name><text>{name}</text></name>"
    yield from (f"    {line}" for line in declaration)
    yield '    <page id="page">'
    yield from (f"      {line}" for lines in nodes for line in lines)
    yield "    </page>"
    yield "  </net>"
    yield "</pnml>"
