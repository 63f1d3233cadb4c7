"""Integer linear algebra on FLINT: Bézout, the alternating Smith form, Pfaffians and lattice bases."""
