"""Results as tables and plots, in a notebook."""
