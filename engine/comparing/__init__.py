"""Trees and clades set against each other: splits, consensus, resampling and support."""
