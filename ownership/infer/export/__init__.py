"""What a library's users need of its analysis, as specs."""
