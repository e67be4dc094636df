"""matchproof."""
