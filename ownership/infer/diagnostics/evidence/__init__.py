"""What a warning rests on: its container, the signatures, the constraints in conflict, and the flow of ownership."""
