"""Panel meshes: their geometry, and what turns a drawn surface into a wetted hull."""
