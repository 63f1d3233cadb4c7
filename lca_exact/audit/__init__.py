"""The audit of arXiv:2508.04819: one module for each part of the paper, and every claim computed when it is run."""
