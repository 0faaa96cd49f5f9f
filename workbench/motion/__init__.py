"""References: joint trajectories, paths and feed profiles."""
