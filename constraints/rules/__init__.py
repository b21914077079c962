"""The rules that a legal plan keeps, one to a file."""
