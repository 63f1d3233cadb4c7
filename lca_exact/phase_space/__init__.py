"""The hybrid phase space, its operators with exact phases, and Gaussian-Clifford gates."""
