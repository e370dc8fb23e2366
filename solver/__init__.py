"""Physics on plain data. Nothing here opens a file or sees a communicator."""
