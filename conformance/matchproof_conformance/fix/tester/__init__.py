"""An engine behind a FIX port."""
