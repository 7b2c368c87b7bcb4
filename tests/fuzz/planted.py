"""Faulty readers, with which the tests show that the fuzzer can fail."""

import os

import numpy as np

from engine import InputError


def trusting_positions(case):
    """Take the second field of each line of a VCF for a number, without a check."""
    for line in next(iter(case.files.values())).splitlines():
        if not line.startswith(b"#"):
            int(line.split(b"\t")[1])
    return "vcf"


def misbehaving(case):
    held = []
    while "spin" in case.files:
        pass
    while "grow" in case.files and len(held) < 100:
        held.append(b"x" * 2**23)
    while held:
        pass
    if "die" in case.files:
        os._exit(1)
    if "overflow" in case.files:
        np.square(np.array([1e200]))
    raise InputError("One line.\nAnother." if "ramble" in case.files else "One line.")
