"""Find the containers of a program, and the routines that implement each (Heine and Lam, section 2.4)."""
