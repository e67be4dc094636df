"""The benchmark: each figure beside its peer or baseline. Run `python -m bench [LOBSTER_FILE]`."""
