"""Memory, and the ownership that moves in and out of it. A cell that was never touched owns as its slot does."""
