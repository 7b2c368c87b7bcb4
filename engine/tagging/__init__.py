"""Helps to sort a collection: suggested tags, near-duplicates, and objects out of place."""
