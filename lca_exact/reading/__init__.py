"""Files in: codes, gates and matrices in any tool's syntax, and the snapping of floats."""
