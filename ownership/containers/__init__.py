"""Find a program's own containers, draft their specs from their routines' bodies, and apply the drafts."""
