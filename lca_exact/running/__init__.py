"""What every long job needs: threads, Dask, checkpoints and progress."""
