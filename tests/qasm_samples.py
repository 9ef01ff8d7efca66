"""OpenQASM text with every kind of statement that we read."""

HEAD_2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[3];\n'
HEAD_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nbit[3] c;\n'
RICH_2 = (
    HEAD_2
    + """qreg r[2]; // a comment; with { signs
opaque pulse(a) x;
gate twist(th) a,b { cx a,b; rz(-th^2/2 + sin(th)) b; barrier a,b; cx a,b; }
h q; cx q[0],r; U(0.1,pi/2,1e-3) r[1]; CX r[0],q[1]; swap q[0],q[2];
twist(pi/8) q[1],r[0]; pulse(2) r; c3x q[0],q[1],q[2],r[0];
measure q -> c; if (c == 5) cx q[2],r; reset r[0]; barrier q,r[1];
if(c==1) measure r[0] -> c[2];
"""
)
RICH_3 = (
    HEAD_3
    + """const int n = 2; qubit[n] r; input float[64] θ; output int count; /* a block
comment */ float turn = 0.5; extern noise(int) -> float;
gate twist(t) a, b { ctrl @ rz(t / 2) a, b; gphase(t); }
def parity(qubit[2] pair, qubit one) -> bit { cx pair[0], pair[1]; return measure one; }
let both = q[0:1] ++ r; h both; gphase(π / 4);
twist(2 * θ) q[0], r[1]; negctrl @ inv @ pow(2) @ twist(turn) q[1], q[2], r[0];
c = measure q; bit flag = measure r[0]; count = 0; measure r[1];
if (c[0] && !flag) { cx q[0], r[1]; } else if (c == 3) x r[0]; else { reset q; }
while (count < 3) { count += 1; c[1] = measure q[1]; if (c[1]) break; }
for int i in [0:2:4] { float k = noise(i); rx(i * k) q[2]; gphase(k); }
for uint i in {0, 1} { cx q[i], r[i]; }
switch (count) { case 0, 1 { z q[0]; } default { c[count] = measure q[2]; } }
box[200ns] { delay[50ns] q[0], r[0]; }
c[2] = parity(r, q[0]); turn = turn * 2; barrier;
"""
)
