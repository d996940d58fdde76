"""What one frame of a video tells of the next: how its pixels move, and what the object looks like."""
