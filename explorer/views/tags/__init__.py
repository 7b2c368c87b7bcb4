"""The three parts of the Tags tab."""
