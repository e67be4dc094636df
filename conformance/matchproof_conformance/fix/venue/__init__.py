"""A FIX venue that follows a rulebook, for testing a trading client."""
