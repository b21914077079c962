"""What one cell or header says: numbers, dates and names as people write them, and the options and limits on them."""
