"""The commands under `ownership spec`, one module each."""
