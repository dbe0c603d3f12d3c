"""Find a program's own containers, draft their specs from the routines' bodies, and put the drafts in force."""
