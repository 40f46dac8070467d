"""The machine in the engineer's words: immutable, in SI, and checked when built."""
