"""An arm's loop, linearised: its worst poses, its poles and its margins."""
