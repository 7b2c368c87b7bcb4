"""Keeps copies of the owner's work on disk, and offers them back after a run has ended."""
