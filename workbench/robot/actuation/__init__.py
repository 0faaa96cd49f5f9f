"""What a robot's drives are likely to be, and what follows from them."""
