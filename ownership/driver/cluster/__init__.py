"""Run parsing and analysis tasks on Dask Distributed. Only a run with `--scheduler` imports Dask."""
