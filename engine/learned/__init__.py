"""Describes photos and texts by vectors, with trained weights that install as ordinary packages."""
