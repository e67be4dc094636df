"""US equity exchange rules as pure functions. Start reading at `step.py`."""
