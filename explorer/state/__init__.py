"""What the user has chosen and what follows from it. Nothing here needs a browser."""
