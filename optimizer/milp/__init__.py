"""The exact method: a mixed-integer program of the compiled model, solved in a child process."""
