"""What the columns of a table mean: by their names, or by the `columns` setting."""
