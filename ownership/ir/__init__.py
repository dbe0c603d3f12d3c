"""The intermediate form: plain serialisable values that every analysis reads, whatever the source language."""
