"""Files in and out: code files, bare matrices, exports, plots and sweep tables."""
