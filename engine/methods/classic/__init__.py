"""The classic distance methods."""
