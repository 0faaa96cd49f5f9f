"""What a block of the loop is, and how a chain of blocks is run and linearised."""
