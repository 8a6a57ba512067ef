"""Shuffles and renames what is in a PNML file, and leaves the net as it is.

The colours of a sort and the operands of a term keep their order, which has a meaning.
"""

import random
from collections.abc import Iterable
from xml.etree.ElementTree import Element

NODES = {"place", "transition", "referencePlace", "referenceTransition", "page"}
ARCS = {"arc", "inputArc", "outputArc", "inhibitorArc"}
DECLARATIONS = {"namedsort", "variabledecl", "namedoperator", "partition"}
COLOURS = {"feconstant", "partitionelement"}
NODE_REFERENCES = ("source", "target", "ref", "refid", "idref")
DECLARATION_REFERENCES = ("declaration", "refvariable", "refpartition")


def kind(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def find(root: Element, kinds: set[str]) -> list[Element]:
    return [element for element in root.iter() if kind(element) in kinds]


def rename(elements: Iterable[Element], prefix: str, rng: random.Random) -> dict[str, str]:
    """Gives the elements new ids, and returns those by the old ones. Equal ids stay equal."""
    # TAPAAL refers to the plain token by the id `dot`.
    named = [element for element in elements if element.get("id", "dot") != "dot"]
    old = list(dict.fromkeys(element.attrib["id"] for element in named))
    rng.shuffle(old)
    new = {key: f"{prefix}{at}" for at, key in enumerate(old)}
    for element in named:
        element.set("id", new[element.attrib["id"]])
        # A node's `name` attribute stays, since TAPAAL joins its nets by it.
        if "name" in element.attrib and kind(element) not in NODES:
            element.set("name", element.attrib["id"])
        for name in (child for child in element if kind(child) == "name"):
            for text in find(name, {"text", "value"}):
                text.text = element.attrib["id"]
    return new


def redirect(root: Element, attributes: Iterable[str], new: dict[str, str]) -> None:
    for attribute in attributes:
        for element in root.iter():
            if element.get(attribute) in new:
                element.set(attribute, new[element.attrib[attribute]])


def shuffle_children(parent: Element, kinds: set[str], rng: random.Random) -> None:
    children = list(parent)
    moving = [child for child in children if kind(child) in kinds]
    rng.shuffle(moving)
    parent[:] = [moving.pop() if kind(child) in kinds else child for child in children]


def shuffle_units(structure: Element, places: dict[str, str], rng: random.Random) -> None:
    """Keeps the nested units of a NUPN block in step with the places."""
    units = rename(find(structure, {"unit"}), "u", rng)
    redirect(structure, ["root"], units)
    for listing in find(structure, {"places", "subunits"}):
        new = places if kind(listing) == "places" else units
        members = [new.get(member, member) for member in (listing.text or "").split()]
        rng.shuffle(members)
        listing.text = " ".join(members)
    shuffle_children(structure, {"unit"}, rng)


def shuffle(root: Element, seed: int) -> None:
    """Raises `ValueError` if the file names nodes by their position."""
    rng = random.Random(seed)
    if any(value.startswith("//@") for it in root.iter() for value in it.attrib.values()):
        raise ValueError("it refers to elements by their position, so they cannot be moved")
    nodes = rename(find(root, NODES), "n", rng)
    rename(find(root, ARCS), "a", rng)
    redirect(root, NODE_REFERENCES, nodes)
    declarations = rename(find(root, DECLARATIONS | COLOURS), "d", rng)
    redirect(root, DECLARATION_REFERENCES, declarations)
    for block in find(root, {"toolspecific"}):
        if block.get("tool") == "nupn":
            for structure in find(block, {"structure"}):
                shuffle_units(structure, nodes, rng)
        elif block.get("tool") == "petrichroma":
            redirect(block, ["place", "transition"], nodes)
            redirect(block, ["sort"], declarations)
    for parent in find(root, {"net", "page", "module", "declarations"}):
        shuffle_children(parent, NODES | ARCS | DECLARATIONS, rng)
