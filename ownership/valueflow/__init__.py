"""Value flow: where each allocation can go, and the census that follows from that."""
