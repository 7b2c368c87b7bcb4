"""Parses rows of plain numbers in compiled code. Anything unusual is left to the caller.

The text is ASCII, and ends with a line feed. Places in it are unsigned, which makes indexing
quicker; Numba would turn their sum with a signed number into a float, hence `_ONE`.
"""

import numpy as np

from engine.compiled import kernel, subkernel

_TAB, _END, _SPACE, _PLUS, _MINUS, _ZERO, _NINE, _E, _N, _A = b"\t\n +-09ena"
#: Setting this bit makes a letter lower case.
_LOWER = 32
_Word = np.uint64
_NONE, _ONE, _TEN, _HALF_WORD = map(np.uint64, (0, 1, 10, 32))
_LOW_HALF, _ALL_SET = np.uint64(2**32 - 1), np.uint64(2**64 - 1)
#: So many digits always fit in a float, and in a word.
_EXACT_DIGITS, _MOST_DIGITS = np.uint64(15), np.uint64(19)
_EXACT_TENS = np.array([float(10**power) for power in range(16)])
_MOST_POWER = 200


def _powers_of_ten() -> tuple[np.ndarray, np.ndarray]:
    """Give each power's first 128 bits as two words, and the worth of a product's high word."""
    words, scales = [], []
    for power in range(-_MOST_POWER, _MOST_POWER + 1):
        wide = (10**power << 1024) if power >= 0 else (1 << 1024) // 10**-power
        dropped = wide.bit_length() - 128
        words.append(divmod(wide >> dropped, 2**64))
        scales.append(2.0 ** (dropped - 1024 + 128))
    return np.array(words, np.uint64), np.array(scales)


_POWER_WORDS, _POWER_SCALES = _powers_of_ten()


@kernel
def parse_floats(
    text: np.ndarray,
    ends: np.ndarray,
    mark: int,
    point: int,
    takes_gaps: bool,
    values: np.ndarray,
    counts: np.ndarray,
) -> int:
    """Put the rows' numbers into `values`, one after another, and return how many there are.

    Row i ends with the line feed at `ends[i]`. Its cells are parted by `mark`, or by any blanks if
    that is a space. `counts` gets each row's number of cells, or -1 if one of them is unusual. With
    `takes_gaps`, a cell that is empty, NA or NaN is not unusual, and gives NaN.
    """
    used = at = _NONE
    blank = _TAB if mark == _SPACE else _SPACE
    for row in range(len(ends)):
        first, is_plain = used, True
        while is_plain and at <= ends[row]:
            while text[at] == _SPACE or text[at] == blank:
                at += _ONE
            if mark == _SPACE and at == ends[row]:
                break
            is_negative = text[at] == _MINUS
            start = at + _ONE if is_negative or text[at] == _PLUS else at
            digits, whole_end = _digits(text, start, _NONE)
            end, decimals = whole_end, _NONE
            if text[end] == point:
                digits, end = _digits(text, end + _ONE, digits)
                decimals = end - whole_end - _ONE
            length = whole_end - start + decimals
            # One operation on two exact floats rounds correctly (Clinger, 1990).
            value = np.int64(digits) / _EXACT_TENS[decimals & _EXACT_DIGITS]
            if length == _NONE:
                value, end = np.nan, _after_gap(text, at)
                is_plain, is_negative = takes_gaps, False
            elif length > _EXACT_DIGITS or text[end] | _LOWER == _E:
                value, end = _long_number(text, start, end, digits, length, decimals)
                is_plain = not np.isnan(value)
            if is_negative and not digits and end == whole_end:
                is_plain = False  # JSON reads -0 as 0, and `float` does not
            values[used] = -value if is_negative else value
            while text[end] != mark and text[end] == _SPACE:
                end += _ONE
            is_plain &= text[end] == mark or text[end] == blank or end == ends[row]
            used, at = used + _ONE, end + _ONE
        counts[row] = np.int64(used - first) if is_plain else -1
        used, at = used if is_plain else first, ends[row] + _ONE
    return int(np.int64(used))


@kernel
def parse_whole_numbers(
    text: np.ndarray, mark: int, most_digits: int, numbers: np.ndarray, others: np.ndarray
) -> int:
    """Put each cell that is only a few digits, or empty, into `numbers`, and count the others.

    Cells end with `mark` or a line feed, and there must be at least as many as `numbers`; if there
    are more, return -1. `others` gets the index, start and end of each other cell.
    """
    at, count = _NONE, 0
    for cell in range(len(numbers)):
        start = at
        numbers[cell], at = _digits(text, at, _NONE)
        is_other = bool(at - start > np.uint64(most_digits))
        while text[at] != mark and text[at] != _END:
            is_other, at = True, at + _ONE
        if is_other:
            others[count, 0], others[count, 1], others[count, 2] = cell, start, at
            count += 1
        at += _ONE
    return count if np.int64(at) == len(text) else -1


@subkernel
def _digits(text: np.ndarray, at: _Word, number: _Word) -> tuple[_Word, _Word]:
    """Append the digits at this place to `number`. Return it, and the place after them."""
    while _ZERO <= text[at] <= _NINE:
        number, at = _TEN * number + np.uint64(text[at] - _ZERO), at + _ONE
    return number, at


@subkernel
def _after_gap(text: np.ndarray, at: _Word) -> _Word:
    """Skip NA or NaN, in any letter case."""
    if text[at] | _LOWER != _N or text[at + _ONE] | _LOWER != _A:
        return at
    at += _ONE + _ONE
    return at + _ONE if text[at] | _LOWER == _N else at


@subkernel
def _long_number(
    text: np.ndarray, start: _Word, end: _Word, digits: _Word, length: _Word, decimals: _Word
) -> tuple[float, _Word]:
    """Finish a number with many digits or an exponent. Return it, or NaN, and where it ends."""
    while length > _MOST_DIGITS:
        if _ZERO < text[start] <= _NINE:
            return np.nan, end
        length, start = length - np.uint64(text[start] == _ZERO), start + _ONE
    power = -np.int64(decimals)
    if text[end] | _LOWER == _E:
        sign = text[end + _ONE]
        start = end + _ONE + np.uint64((sign == _MINUS) | (sign == _PLUS))
        exponent, end = _digits(text, start, _NONE)
        if end == start or end - start > _EXACT_DIGITS:
            return np.nan, end
        power += -np.int64(exponent) if sign == _MINUS else np.int64(exponent)
    return _scaled(digits, int(power)), end


@subkernel
def _scaled(digits: _Word, power: int) -> float:
    """Return the float nearest to digits × 10^power, or NaN if 128 bits of that cannot tell.

    This is the method of Eisel and Lemire (2021), without its rare cases.
    """
    if not digits:
        return 0.0
    if abs(power) > _MOST_POWER:
        return np.nan
    factor = _ONE
    for step in (32, 16, 8, 4, 2, 1):
        shift = np.uint64(0 if digits >> np.uint64(64 - step) else step)
        digits, factor = digits << shift, factor << shift
    high, low = _product(digits, _POWER_WORDS[power + _MOST_POWER, 0])
    carried = _product(digits, _POWER_WORDS[power + _MOST_POWER, 1])[0]
    low += carried
    high += np.uint64(low < carried)
    # The true product is less than two units of `low` above this. A float keeps 53 bits of `high`.
    half = np.uint64(2**10 if high >> np.uint64(63) else 2**9)
    dropped = high & (half + half - _ONE)
    if (dropped == half and not low) or (dropped == half - _ONE and low >= _ALL_SET - _ONE):
        return np.nan
    # With its last bit set, `high` is no tie, and so rounds as the true product does.
    return float(high | _ONE) / float(factor) * _POWER_SCALES[power + _MOST_POWER]


@subkernel
def _product(one: _Word, other: _Word) -> tuple[_Word, _Word]:
    """Return the high and the low word of a product."""
    one_high, one_low = one >> _HALF_WORD, one & _LOW_HALF
    other_high, other_low = other >> _HALF_WORD, other & _LOW_HALF
    middle = one_high * other_low + (one_low * other_low >> _HALF_WORD)
    carried = (middle & _LOW_HALF) + one_low * other_high
    return one_high * other_high + (middle >> _HALF_WORD) + (carried >> _HALF_WORD), one * other
