"""What a robot is: its description, how it is read, and its rigid-body equations."""
