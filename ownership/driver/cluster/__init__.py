"""The same tasks on Dask Distributed. Only a run with `--scheduler` imports that."""
