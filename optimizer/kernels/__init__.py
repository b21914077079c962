"""The compiled inner loops. They allocate nothing, release the GIL, and work on one `Engine`."""
