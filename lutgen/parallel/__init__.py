"""Run an engine over many states: dask, the local workers, and finished chunks on disk."""
