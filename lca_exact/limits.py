"""Limits on input, far above real use. Past one, we refuse at once. docs/limits.md lists them for users."""

FILE_BYTES = 256 * 2**20
MATRIX_SIDE = 4000
DIGITS = 100_000
BITS = DIGITS * 10 // 3
RADICAND_BITS = 40_000
NESTING = 50
ROOT_INDEX = 240
TERMS = 256
NESTED_ROOTS = 6
