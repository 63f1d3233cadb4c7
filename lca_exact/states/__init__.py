"""Codewords: ideal combs, finite energy, and recovery fidelity."""
