"""The fit to logs of goals and positions, by simulating the drives as they follow those goals."""
