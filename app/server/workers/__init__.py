"""The processes that do the service's work, under caps on time and memory."""
