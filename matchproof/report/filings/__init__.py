"""Finds the passage behind each clause in the reader's own copy of a filing."""
