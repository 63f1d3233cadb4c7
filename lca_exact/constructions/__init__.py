"""Named codes, and codes made from other codes."""

from lca_exact.constructions.concatenation import concatenate, encode_in_gkp, subcode, tensor_product
from lca_exact.constructions.ldpc import bivariate_bicycle_code, hypergraph_product_code
from lca_exact.constructions.named import (
    binary_code,
    d4_gkp,
    e8_circuit,
    e8_lattice_code,
    e8_matrix_code,
    hexagonal_gkp,
    lattice_code,
    leech_lattice_code,
    logical_mode_code,
    rectangular_gkp,
    square_gkp,
    surface_gkp,
    symplectic_matrix_code,
    tesseract_gkp,
)
from lca_exact.constructions.qudit_codes import qudit_code
from lca_exact.constructions.symplectic_lattices import e8_matrix, leech_matrix

__all__ = [
    "binary_code",
    "bivariate_bicycle_code",
    "concatenate",
    "d4_gkp",
    "e8_circuit",
    "e8_lattice_code",
    "e8_matrix",
    "e8_matrix_code",
    "encode_in_gkp",
    "hexagonal_gkp",
    "hypergraph_product_code",
    "lattice_code",
    "leech_lattice_code",
    "leech_matrix",
    "logical_mode_code",
    "qudit_code",
    "rectangular_gkp",
    "square_gkp",
    "subcode",
    "surface_gkp",
    "symplectic_matrix_code",
    "tensor_product",
    "tesseract_gkp",
]
