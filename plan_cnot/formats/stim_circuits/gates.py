"""Stim's instructions as standard gates, up to global phase, which Stim does not have."""

# All 24 one-qubit Cliffords, each as gates in order of time.
ONE_QUBIT = {
    "I": "", "X": "x", "Y": "y", "Z": "z", "H": "h", "S": "s", "S_DAG": "sdg",
    "SQRT_X": "sx", "SQRT_X_DAG": "sxdg", "SQRT_Y": "z h", "SQRT_Y_DAG": "x h",
    "H_XY": "x s", "H_YZ": "y sx", "H_NXY": "x sdg", "H_NXZ": "y h", "H_NYZ": "y sxdg",
    "C_XYZ": "h sxdg", "C_NXYZ": "sx sdg", "C_XNYZ": "h sx", "C_XYNZ": "sxdg s",
    "C_ZYX": "h s", "C_NZYX": "sdg sx", "C_ZNYX": "h sdg", "C_ZYNX": "s sxdg",
}  # fmt: skip

# After each gate's colon come the positions of its operands.
TWO_QUBIT = {
    "II": "",
    "CX": "cx:01",
    "CY": "cy:01",
    "CZ": "cz:01",
    "XCX": "h:0 cx:01 h:0",
    "XCY": "h:0 cy:01 h:0",
    "XCZ": "cx:10",
    "YCX": "h:1 cy:10 h:1",
    "YCY": "sx:0 cy:01 sxdg:0",
    "YCZ": "cy:10",
    "SWAP": "swap:01",
    "CXSWAP": "cx:10 cx:01",
    "SWAPCX": "cx:01 cx:10",
    "CZSWAP": "h:0 cx:01 cx:10 h:1",
    "ISWAP": "iswap:01",
    "ISWAP_DAG": "iswap:01 z:0 z:1",
    "SQRT_XX": "h:0 cx:01 s:0 h:0 sx:1",
    "SQRT_XX_DAG": "h:0 cx:01 sdg:0 h:0 sxdg:1",
    "SQRT_YY": "sx:0 sx:1 cz:01 s:0 s:1 sxdg:0 sxdg:1",
    "SQRT_YY_DAG": "sx:0 sx:1 cz:01 sdg:0 sdg:1 sxdg:0 sxdg:1",
    "SQRT_ZZ": "cz:01 s:0 s:1",
    "SQRT_ZZ_DAG": "cz:01 sdg:0 sdg:1",
}

# The gates that take a basis to Z, and back.
BASES = {"": ("", ""), "Z": ("", ""), "X": ("h", "h"), "Y": ("sx", "sxdg")}
COLLAPSING = ("M", "MX", "MY", "R", "RX", "RY", "MR", "MRX", "MRY")
PAIR_MEASUREMENTS = ("MXX", "MYY", "MZZ")
PRODUCTS = {"SPP": 1, "SPP_DAG": -1}  # quarter turns about a Pauli string
# The Pauli that each applies, and the places in a pair where a bit may control it.
FEEDBACK = {
    "CX": ("x", (0,)), "CY": ("y", (0,)), "CZ": ("z", (0, 1)), "XCZ": ("x", (1,)),
    "YCZ": ("y", (1,)),
}  # fmt: skip

ALIASES = {
    "CNOT": "CX", "ZCX": "CX", "ZCY": "CY", "ZCZ": "CZ", "SWAPCZ": "CZSWAP", "H_XZ": "H",
    "SQRT_Z": "S", "SQRT_Z_DAG": "S_DAG", "MZ": "M", "RZ": "R", "MRZ": "MR",
    "CORRELATED_ERROR": "E",
}  # fmt: skip

# With the number of probabilities that each takes, if that is fixed.
NOISE = {
    "DEPOLARIZE1": 1, "DEPOLARIZE2": 1, "E": 1, "ELSE_CORRELATED_ERROR": 1, "HERALDED_ERASE": 1,
    "HERALDED_PAULI_CHANNEL_1": 4, "PAULI_CHANNEL_1": 3, "PAULI_CHANNEL_2": 15, "I_ERROR": None,
    "II_ERROR": None, "X_ERROR": 1, "Y_ERROR": 1, "Z_ERROR": 1,
}  # fmt: skip
PARITIES = ("DETECTOR", "OBSERVABLE_INCLUDE")
LAYOUT = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")

ON_PAIRS = frozenset({*TWO_QUBIT, *PAIR_MEASUREMENTS, "DEPOLARIZE2", "PAULI_CHANNEL_2", "II_ERROR"})
OPERATIONS = frozenset({*ONE_QUBIT, *TWO_QUBIT, *COLLAPSING, *PAIR_MEASUREMENTS, *PRODUCTS, "MPP"})
NAMES = OPERATIONS | {*ALIASES, *NOISE, *PARITIES, *LAYOUT, "MPAD", "REPEAT"}
