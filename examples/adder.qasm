// A two-bit ripple-carry adder, b += a, with each Toffoli gate spelled out in Clifford+T.
OPENQASM 2.0;
include "qelib1.inc";
qreg cin[1];
qreg a[2];
qreg b[2];
qreg cout[1];
creg sum[3];

// carry into a[0]
cx a[0],b[0];
cx a[0],cin[0];
h a[0];
cx b[0],a[0];
tdg a[0];
cx cin[0],a[0];
t a[0];
cx b[0],a[0];
tdg a[0];
cx cin[0],a[0];
t b[0];
t a[0];
h a[0];
cx cin[0],b[0];
t cin[0];
tdg b[0];
cx cin[0],b[0];

// carry into a[1]
cx a[1],b[1];
cx a[1],a[0];
h a[1];
cx b[1],a[1];
tdg a[1];
cx a[0],a[1];
t a[1];
cx b[1],a[1];
tdg a[1];
cx a[0],a[1];
t b[1];
t a[1];
h a[1];
cx a[0],b[1];
t a[0];
tdg b[1];
cx a[0],b[1];

cx a[1],cout[0];

// sum into b[1]
h a[1];
cx b[1],a[1];
tdg a[1];
cx a[0],a[1];
t a[1];
cx b[1],a[1];
tdg a[1];
cx a[0],a[1];
t b[1];
t a[1];
h a[1];
cx a[0],b[1];
t a[0];
tdg b[1];
cx a[0],b[1];
cx a[1],a[0];
cx a[0],b[1];

// sum into b[0]
h a[0];
cx b[0],a[0];
tdg a[0];
cx cin[0],a[0];
t a[0];
cx b[0],a[0];
tdg a[0];
cx cin[0],a[0];
t b[0];
t a[0];
h a[0];
cx cin[0],b[0];
t cin[0];
tdg b[0];
cx cin[0],b[0];
cx a[0],cin[0];
cx cin[0],b[0];

measure b[0] -> sum[0];
measure b[1] -> sum[1];
measure cout[0] -> sum[2];
