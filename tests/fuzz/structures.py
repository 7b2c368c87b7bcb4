"""Changes zips, JSON and NumPy arrays from the inside, where a checksum does not hide it."""

import copy
import io
import json
import math
import struct
import zipfile

from tests.fuzz.mutations import mutated, of_bytes

# fmt: off
_VALUES = [
    None, True, False, 0, 1, -1, 2, 3, 100, 30_001, 2**31, 2**63 - 1, 2**64, 10**400, 0.5, -0.5,
    1e-320, 1e160, 1e308, -1e308, math.nan, math.inf, "", " ", "1", "\0", "a\nb", "\ud800", "<b>&",
    "x" * 5000, [], [[]], [0], [0, 0], [None], [""], {}, {"": {}},
]
_NPY_HEADERS = {
    "descr": ["<f2", ">f8", "<c16", "|b1", "|u1", "<i8", "|O", "<U3", "|S0", "|V8", "<M8[s]", "",
              [("a", "<f8")], ("<f8", (2,)), 3],
    "fortran_order": [True, 1, None],
    "shape": [(), (0,), (1,), (9,), (0, 0), (3, 0), (1, 1), (-1, 3), (-3, -3), (3, 3, 1), (2**31,),
              (29_999, 29_999), (3, 2**40), (2**64, 0), (3.0, 3), (True, True), "3"],
}
# fmt: on
_CELLS = 0.0, -1.0, 5e-324, 1e89, 1e160, 1.7e308, math.nan, math.inf


def packed(entries):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in entries.items():
            method = zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def unpacked(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def mutated_file(content, random, donor=b""):
    """Change a sound file in a way that suits its format. `donor` is another sound file."""
    if content.startswith(b"PK"):
        return (
            _of_zip(content, random, donor) if random.random() < 0.9 else of_bytes(content, random)
        )
    if content.startswith(b"PAR1"):
        return of_bytes(content, random)
    if content.startswith(b"\x93NUMPY") and random.random() < 0.8:
        return _of_npy(content, random)
    if (document := _json(content)) and random.random() < 0.8:
        return _of_json(document, random, _json(donor) or document)
    return mutated(content, random, donor)


def _of_zip(content, random, donor):
    entries = unpacked(content)
    others = unpacked(donor) if donor.startswith(b"PK") else entries
    names = list(entries)
    weights = [3 * len(names) if _says_most(name) else 1 for name in names]
    name = random.choices(names, weights)[0]
    match random.randrange(25):
        case 0:
            del entries[name]
        case 1:
            entries[random.choice((name, "upper.npy"))] = random.choice(list(others.values()))
        case 2:
            renamed = mutated(name.encode(), random).decode(errors="replace")
            entries[renamed[:300] or "x"] = entries.pop(name)
        case _:
            entries[name] = mutated_file(entries[name], random, others.get(name, b""))
    return packed(entries)


def _says_most(name):
    return name.endswith((".json", "sheet1.xml", "content.xml"))


def _of_npy(content, random):
    start = 10 + int.from_bytes(content[8:10], "little")
    if random.random() < 0.5:
        cell = random.choice((struct.pack("<d", random.choice(_CELLS)), b"\xfe", b"\xff\xff"))
        at = random.randrange(start, len(content), len(cell))
        return (content[:at] + cell + content[at + len(cell) :])[: len(content)]
    key = random.choice(list(_NPY_HEADERS))
    # In a dictionary's text, the later of two equal keys counts.
    header = content[10:start].rstrip(b"} \n") + f"{key!r}: ".encode()
    header += f"{random.choice(_NPY_HEADERS[key])!r}}}\n".encode()
    return content[:8] + len(header).to_bytes(2, "little") + header + content[start:]


def _json(content):
    try:
        document = json.loads(content)
    except ValueError:
        return None
    return document if isinstance(document, dict | list) else None


def _of_json(document, random, donor):
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        if not (places := _places(document)):
            break
        # A place is chosen by its path without indices, so long lists do not take every turn.
        path = random.choice(list(places))
        holder, key = random.choice(places[path])
        old, given = holder[key], _places(donor)
        match random.randrange(8):
            case 0:
                del holder[key]
            case 1 if isinstance(old, list):
                holder[key] = random.choice((old[::-1], old[1:], old + old[-1:], old * 2))
            case 1 | 2 if type(old) is int:
                holder[key] = old + random.choice((-2, -1, 1, 2))
            case 2 | 3 if isinstance(old, bool):
                holder[key] = not old
            case 3 | 4 | 5 if given:
                there, name = random.choice(given.get(path) or random.choice(list(given.values())))
                holder[key] = copy.deepcopy(there[name])
            case _:
                alike = [value for value in _VALUES if type(value) is type(old)]
                holder[key] = copy.deepcopy(random.choice(random.choice((alike, _VALUES))))
    return json.dumps(document).encode()


def _places(document):
    """Map each path of keys to the holder and the key of every value that it leads to."""
    places, waiting = {}, [((), document)]
    while waiting:
        path, holder = waiting.pop()
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            inner = (*path, key if isinstance(key, str) else None)
            places.setdefault(inner, []).append((holder, key))
            if isinstance(holder[key], dict | list):
                waiting.append((inner, holder[key]))
    return places
