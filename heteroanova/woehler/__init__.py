"""The Woehler (S-N) curve, fitted to fatigue lives with run-outs: a line, or one with a fatigue limit."""
