"""A page on which to watch an episode and to adjust its parameters. viser draws it."""
