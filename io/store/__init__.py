"""The result store: finished tasks on disk, and the HDF5 file that is made from them."""
