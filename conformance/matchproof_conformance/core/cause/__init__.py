"""What went wrong in a trader's words, and which change to the rules would explain it."""
