"""How well trees fit a matrix, and the lengths with which they fit best."""
