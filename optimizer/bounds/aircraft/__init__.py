"""The bound that takes each aircraft alone and as a whole, with the caps and the access that tie its work together."""
