"""Holding engines and logs to the spec."""
