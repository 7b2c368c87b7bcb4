"""Changes a file's content at random, by bytes, by tokens and by lines."""

import re

# fmt: off
NUMBERS = [
    b"0", b"-0", b"1", b"-1", b"2", b"3", b"255", b"256", b"65535", b"65536", b"29999", b"30001",
    b"299999", b"300001", b"999999999", b"2147483648", b"4294967296", b"9223372036854775808",
    b"9" * 30, b"9" * 400, b"9" * 5000, b"0" * 5000 + b"1", b"1e308", b"-1e308", b"1e999",
    b"1e-320", b"1e89", b"1e160", b"nan", b"inf", b"-inf", b"NA", b"0x10", b"1_0", b"1,5", b"1.2.3",
    b"1e", b".", b"+", b"50%", b"1/0", b"0000-00-00", b"9999-12-31",
    *(sign.encode() for sign in "²٣①½−"),
]
SIGNS = [
    *(bytes([sign]) for sign in b"()[]{}<>'\"`,;:=#*?-.~/\\|&!@%_ \t\n\r\0\x0b\x0c\x1a\x1c\xff"),
    *(sign.encode() for sign in "\ufeff\u2028\x85\xa0éßİſ樹🌳"),
    b"", b"\r\n", b"\n\n", b"//", b'""', b"''", b"\xff\xfe", b"\xed\xa0\x80", b"\\ud800",
]
# fmt: on
_TOKEN = re.compile(rb"[0-9]+(?:\.[0-9]+)?|[A-Za-z_]+|.", re.DOTALL)
_REPEATS = 2, 2, 3, 10, 300, 5000
#: Large files are tested on purpose elsewhere. Here they would only make the cases fewer.
_MOST_BYTES_ADDED = 20_000


def mutated(content, random, donor=b""):
    """Return the content with a few changes. Words and lines may be taken over from `donor`."""
    for _ in range(random.choice((1, 1, 1, 2, 2, 3, 6))):
        change = random.choice((of_bytes, _of_tokens, _of_tokens, _of_numbers, _of_lines))
        content = change(content, random, donor)
    return content


def of_bytes(content, random, _donor=b""):
    """Change a few bytes, or cut the content short."""
    at = random.randrange(len(content) + 1)
    before, after = content[:at], content[at:]
    match random.randrange(6):
        case 0:
            return before
        case 1:
            return before + after[random.randint(1, 16) :]
        case 2:
            return before + random.choice(SIGNS) + after
        case 3 if after:
            return before + bytes([after[0] ^ 1 << random.randrange(8)]) + after[1:]
        case 4:
            count = random.choice((b"\0" * 4, b"\xff" * 4, b"\xff\xff\xff\x7f", b"\xff\x7f"))
            return before + count + after[len(count) :]
    return before + random.randbytes(1) + after[1:]


def _of_tokens(content, random, donor):
    tokens = _TOKEN.findall(content)
    others = random.choice((SIGNS, NUMBERS, tokens, _TOKEN.findall(donor))) or SIGNS
    if tokens and random.random() < 0.15:
        old, new = random.choice(tokens), random.choice(others)[:40]
        return b"".join(new if token == old else token for token in tokens)
    return b"".join(_rearranged(tokens, random, others))


def _of_numbers(content, random, donor):
    numbers = list(re.finditer(rb"[0-9]+(?:\.[0-9]+)?", content))
    if not numbers:
        return _of_tokens(content, random, donor)
    # Counts are declared near the top.
    found = random.choice(numbers[: random.choice((3, None))])
    new = random.choice(NUMBERS)
    if found[0].isdigit() and len(found[0]) < 9 and random.random() < 0.25:
        new = b"%d" % (int(found[0]) + random.choice((-1, 1)))
    return content[: found.start()] + new + content[found.end() :]


def _of_lines(content, random, donor):
    lines = content.splitlines(keepends=True)
    others = random.choice((lines, donor.splitlines(keepends=True))) or [b"\n"]
    return b"".join(_rearranged(lines, random, others))


def _rearranged(parts, random, others):
    """Remove, repeat, swap, insert or replace a part."""
    if not parts:
        return [random.choice(others)]
    parts, at = list(parts), random.randrange(len(parts))
    run = slice(at, at + random.choice((1, 1, 1, 2, 5)))
    match random.randrange(6):
        case 0:
            del parts[run]
        case 1:
            most = 2 + _MOST_BYTES_ADDED // sum(map(len, parts[run]))
            parts[run] *= min(random.choice(_REPEATS), most)
        case 2:
            other = random.randrange(len(parts))
            parts[at], parts[other] = parts[other], parts[at]
        case 3:
            parts.insert(at, random.choice(others))
        case _:
            parts[at] = random.choice(others)
    return parts
