"""Models of lives: their fit, checks and verdict."""
