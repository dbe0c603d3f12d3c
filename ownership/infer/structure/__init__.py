"""Structure inference: which pointers lead to containers, and which containers share an element type."""
