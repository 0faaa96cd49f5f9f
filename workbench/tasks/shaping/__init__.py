"""Input shaping, and the ringing that it is tuned to."""
