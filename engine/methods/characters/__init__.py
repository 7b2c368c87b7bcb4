"""Trees from discrete characters, and the states of their ancestors."""
