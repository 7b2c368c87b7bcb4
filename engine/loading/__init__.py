"""From the user's files, or a simulation, to a data set."""
