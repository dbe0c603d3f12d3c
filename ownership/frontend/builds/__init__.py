"""What a build says of its files: their flags, compilers, targets and modules. None of this loads Clang."""
