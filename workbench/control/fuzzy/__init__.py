"""The fuzzy laws, and the Mamdani system behind them."""
