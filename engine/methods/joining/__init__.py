"""The join loop of Neighbor-Joining and Live Neighbor-Joining."""
