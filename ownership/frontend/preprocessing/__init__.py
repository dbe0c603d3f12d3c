"""Make the preprocessor choose the code that the build compiles, and name the code for which it may not have."""
