"""Reduction, enumeration and lifting on lattices. There is no physics here."""
