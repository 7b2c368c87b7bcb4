"""Says why objects are close, and finds words in their texts."""
