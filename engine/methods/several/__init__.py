"""Searches that give several good trees."""
