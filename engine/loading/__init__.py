"""Turns the user's files into a data set."""
