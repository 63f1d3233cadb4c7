"""Circuits of elementary gates: for a gate, for encoding, and for measuring the syndrome."""
