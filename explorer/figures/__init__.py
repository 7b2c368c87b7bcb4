"""Pictures of trees that need no browser: scenes, and the files drawn from them."""
