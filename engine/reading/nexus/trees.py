"""Reads the TREES block."""

from dataclasses import replace
from itertools import chain, groupby, islice

from engine.errors import InputError, listed, quoted
from engine.reading.nexus.characters import matrix_words, row_labels
from engine.reading.nexus.commands import Block, block_names, first_block, read_blocks
from engine.reading.nexus.taxa import taxa_of
from engine.reading.nexus.words import Words
from engine.reading.source import Source
from engine.reading.tokens import Token
from engine.reading.trees.newick import RawTree, parse_newick, rooting_mark

_MOST_WORDS_IN_A_TITLE = 1000


def read_nexus_tree(source: Source) -> RawTree:
    parsed: list[RawTree] = []

    def parse(_blocks: list[Block], words: Words) -> list[Token]:
        """Parse the tree as its words come, which counts its tips and keeps no words."""
        top = list(islice(words.unread, _MOST_WORDS_IN_A_TITLE))
        if top:
            start = next((at for at, one in enumerate(top) if one.is_mark and one.text == "="), -1)
            parsed.append(parse_newick(chain(top[start + 1 :], words.unread), source.name))
        return top[:1]

    blocks = read_blocks(source, ["trees"], parse, most_trees=2)
    if not any(block.name in ("trees", "distances", "characters", "data") for block in blocks):
        others = [name.upper() for name in block_names(source)]
        raise InputError(
            "This NEXUS file has no DISTANCES, CHARACTERS, DATA or TREES block"
            + (f", only {listed(others)}." if others else ".")
        )
    block = first_block(blocks, ["trees"], ["tree", "utree"], source)
    words, *more = filter(None, block.all("tree", "utree"))
    if more:
        source.notice("The file holds several trees; the first was read.")
    tree = parsed[0]
    first_line = (line.text for line in source.lines() if line.number == words[0].line)
    tree.is_rooted = rooting_mark(next(first_line, ""))
    tips, full_names = tree.tips, _translation(block)
    names = [tree.names[tip] for tip in tips]
    taxa = taxa_of(block, blocks)
    if full_names:
        known = {*full_names, *full_names.values()}
        for name in names:
            if name.isdecimal() and name not in known:
                raise InputError(f"Line {words[0].line}: TRANSLATE has no name for {quoted(name)}.")
        names = [full_names.get(name, name) for name in names]
    else:
        if not taxa.labels and all(map(str.isdecimal, names)):
            taxa = replace(taxa, labels=_data_labels(blocks, source))
        names = taxa.named(names)
    for tip, name in zip(tips, names, strict=True):
        tree.names[tip] = name
    return tree


def _translation(block: Block) -> dict[str, str]:
    full_names: dict[str, str] = {}
    words = block.first("translate")
    for is_comma, group in groupby(words, lambda word: word.is_mark and word.text == ","):
        entry = list(group)
        texts = [word.text for word in entry]
        if is_comma:
            continue
        if len(entry) < 2:
            raise InputError(f"Line {entry[0].line}: TRANSLATE has no name for {quoted(texts[0])}.")
        if len(entry) % 2 == 0 and all(map(str.isdecimal, texts[::2])):  # the commas are left out
            full_names |= zip(texts[::2], texts[1::2], strict=True)
        else:
            has_marks = any(word.is_mark for word in entry)
            full_names[texts[0]] = ("" if has_marks else " ").join(texts[1:])
    return full_names


def _data_labels(blocks: list[Block], source: Source) -> list[str]:
    if not any(block.name == "data" for block in blocks):
        return []
    # A matrix is cut into words by other marks than a tree is.
    blocks = read_blocks(source, ["data"], matrix_words, most_trees=1)
    data = first_block(blocks, ["data"], ["matrix"], source.copy())
    return list(row_labels(data, blocks, source.copy()))
