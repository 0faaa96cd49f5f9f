"""Arms as their makers ship them, tuned with no settings."""
