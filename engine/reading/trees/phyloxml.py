"""Reads phyloXML trees."""

import re
from typing import Any

from engine.errors import InputError, quoted
from engine.reading.numbers import NumberStyle
from engine.reading.source import Source
from engine.reading.trees.newick import MAX_NESTED_TEXT, RawTree
from engine.reading.trees.size import TreeCounter, node_metadata

#: Elements inside a clade that become metadata. A tip without a name is called by one of them.
_FACTS = {
    ("taxonomy", "scientific_name"): "scientific name",
    ("taxonomy", "common_name"): "common name",
    ("taxonomy", "code"): "taxonomy code",
    ("sequence", "name"): "sequence name",
    ("sequence", "accession"): "accession",
}
#: The elements that may stand between the start of one clade and that of the next.
_MOST_ELEMENTS = 1_000_000
_ROOTED = {"true": True, "1": True, "false": False, "0": False}


def is_phyloxml(source: Source) -> bool:
    top = " ".join(line.text[:2000] for line in source.head)
    first_element = re.search(r"<(?:\w+:)?(\w+)", top) if source.opening.startswith("<") else None
    return first_element is not None and first_element[1].lower() == "phyloxml"


def read_phyloxml(source: Source) -> RawTree:
    from xml.parsers import expat

    builder, has_begun = _Builder(source.name, expat.ParserCreate()), False
    try:
        for piece in source.pieces(MAX_NESTED_TEXT):
            builder.parser.Parse(piece if has_begun else piece.lstrip(), False)
            has_begun = has_begun or not piece.isspace()
            if builder.phylogenies > 1:
                break
        else:
            builder.parser.Parse("", True)
    except expat.ExpatError as fault:
        if expat.ErrorString(fault.code) == expat.errors.XML_ERROR_NO_MEMORY:
            raise MemoryError from None
        cause = expat.ErrorString(fault.code)
        raise InputError(f"Line {fault.lineno}: The phyloXML is damaged: {cause}.") from None
    tree, facts = builder.tree, builder.facts
    if not facts:
        raise InputError("The phyloXML file has no clade.")
    if builder.phylogenies > 1:
        source.notice("The file holds several trees; the first was read.")
    unnamed = [tip for tip in tree.tips if not tree.names[tip]]
    choices = [[facts[tip].get(fact, "") for tip in unnamed] for fact in _FACTS.values()]
    # In a gene tree, several tips are of one species.
    names = max(choices, key=lambda names: len(set(names) - {""}))
    for tip, name in zip(unnamed, names, strict=True):
        tree.names[tip] = name or next(filter(None, map(facts[tip].get, _FACTS.values())), "")
    tree.metadata = node_metadata(facts)
    return tree


class _Builder:
    def __init__(self, name: str, parser: Any) -> None:
        self.tree, self.phylogenies = RawTree(name), 0
        self.facts: list[dict[str, str]] = []
        self._node, self._property = -1, ""
        self._counter, self._elements = TreeCounter(), 0
        self._path: list[str] = ["", ""]
        self._text: list[str] = []
        self.parser = parser
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entity

    def _refuse_entity(self, *_: object) -> None:
        """Refuse entities, which can swell to any size or name other files. phyloXML needs none."""
        raise self._fault("A phyloXML file that declares entities is not read.")

    def _fault(self, cause: str) -> InputError:
        return InputError(f"Line {self.parser.CurrentLineNumber}: {cause}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._path.append(tag := tag.rpartition(":")[2])
        self._text.clear()
        self.phylogenies += tag == "phylogeny"
        self._elements = 0 if tag == "clade" else self._elements + 1
        if self._elements > _MOST_ELEMENTS:
            raise self._fault(f"There are over {_MOST_ELEMENTS:,} elements without a clade.")
        if tag == "phylogeny" and self.phylogenies == 1:
            self.tree.is_rooted = _ROOTED.get(attributes.get("rooted", ""))
        elif tag == "property":
            self._property = attributes.get("ref", "").rpartition(":")[2]
        elif tag == "clade" and self.phylogenies == 1:
            if self._node < 0 and self.facts:
                raise self._fault("The phylogeny has a second root.")
            if self.facts:
                self._counter.add(is_first_child=self._node == len(self.facts) - 1)
            self._node = self.tree.add_child(self._node) if self.facts else 0
            self.facts.append({})
            self._set_length(attributes.get("branch_length", ""))

    def _end(self, _: str) -> None:
        tag, inside, text = self._path.pop(), self._path[-1], " ".join("".join(self._text).split())
        self._text.clear()
        if self._node < 0:
            return
        if tag == "clade":
            self._node = self.tree.parents[self._node]
        elif (inside, tag) == ("clade", "name"):
            self.tree.names[self._node] = text
        elif (inside, tag) == ("clade", "branch_length"):
            self._set_length(text)
        elif (inside, tag) == ("clade", "property") and self._property:
            self.facts[self._node][self._property] = text
        elif (inside, tag) in _FACTS:
            self.facts[self._node].setdefault(_FACTS[inside, tag], text)

    def _set_length(self, text: str) -> None:
        if text:
            self.tree.lengths[self._node] = NumberStyle().one(text)
            if not abs(self.tree.lengths[self._node]) < 1e90:
                raise self._fault(f"{quoted(text)} is not a branch length.")
