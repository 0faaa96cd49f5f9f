"""What a verdict finds and says about gears, whether a robot declares them or not."""
