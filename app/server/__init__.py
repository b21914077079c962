"""The HTTP service. It keeps jobs and answers for them; all work on a request is done in worker processes."""
