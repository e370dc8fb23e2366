"""Linear systems in single precision, on one rank or spread over a group."""
