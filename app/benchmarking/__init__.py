"""`maintplan benchmark`: methods, seeds and time limits side by side on the user's own configs."""
