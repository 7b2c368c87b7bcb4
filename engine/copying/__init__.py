"""Copies of one text: their words, lined up."""
