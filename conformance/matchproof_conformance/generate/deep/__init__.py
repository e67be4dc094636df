"""Cases with thousands of orders. The book is too large to list after each, so they aim at none."""
