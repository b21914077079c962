"""Tables of lives, counts, control periods and ATA chapters."""
