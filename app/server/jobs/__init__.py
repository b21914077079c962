"""Version 1 of the API: planning jobs with their queue, and the operations `check` and `fit`."""
