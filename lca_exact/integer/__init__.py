"""Integer linear algebra and lattice search, on FLINT. No physics."""
