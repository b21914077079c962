"""What all methods share: their settings, their result, the state of a search and its workers."""
