"""Episodes and their scores."""
