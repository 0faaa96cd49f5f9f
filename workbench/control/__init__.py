"""Controllers: arrays in, arrays out."""
