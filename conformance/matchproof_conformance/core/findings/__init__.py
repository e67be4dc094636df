"""From a mismatch to a finding: shrunk, confirmed, told from the others, worded and saved."""
