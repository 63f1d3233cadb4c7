"""Files in and out: code files, bare matrices, exports and plots."""
