"""The commands that make, check and weigh plans."""
