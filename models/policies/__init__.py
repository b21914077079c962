"""Check intervals, stocks of spares, and Monte Carlo by ATA chapter."""
