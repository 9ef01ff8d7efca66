"""What a command returns other than 0."""

FAILED, BAD_INPUT, UNDECIDED, INTERRUPTED = 1, 2, 3, 130
