"""The example against the cipher's definition (FIPS 197), with none of our own code."""

import re
from pathlib import Path

TEXT = (Path(__file__).parent.parent / "examples" / "aes_89.qasm").read_text()
CNOTS = [(int(c), int(t)) for c, t in re.findall(r"^cx q\[(\d+)\],q\[(\d+)\];$", TEXT, re.M)]
STARTS, ENDS = ([*map(int, line.split())] for line in re.findall(r"^// [io] (.*)", TEXT, re.M))


def doubled(byte):
    """In GF(2)[x] modulo x^8 + x^4 + x^3 + x + 1."""
    return byte << 1 ^ (0x11B if byte & 0x80 else 0)


def mix_column(column):
    turns = (column[row:] + column[:row] for row in range(4))
    return bytes(doubled(a) ^ doubled(b) ^ b ^ c ^ d for a, b, c, d in turns)


def by_the_circuit(column):
    bits = [byte >> bit & 1 for byte in column for bit in range(8)]
    for control, target in CNOTS:
        bits[target] ^= bits[control]
    return sum(bits[wire] << bit for bit, wire in enumerate(ENDS)).to_bytes(4, "little")


def test_it_is_89_cnots_in_place_and_nothing_else():
    statements = [line for line in TEXT.splitlines() if not line.startswith("//")]
    assert statements[:3] == ["OPENQASM 2.0;", 'include "qelib1.inc";', "qreg q[32];"]
    assert len(statements[3:]) == len(CNOTS) == 89
    assert all(control != target for control, target in CNOTS)
    assert STARTS == sorted(ENDS) == list(range(32))


def test_it_is_mix_columns_on_each_bit_and_so_on_every_column():
    for bit in range(32):
        column = (1 << bit).to_bytes(4, "little")
        assert by_the_circuit(column) == mix_column(column)


def test_it_gives_a_known_answer():
    assert by_the_circuit(bytes.fromhex("d4bf5d30")).hex() == "046681e5"
