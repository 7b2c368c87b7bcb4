"""Small views that show the state and set it."""
