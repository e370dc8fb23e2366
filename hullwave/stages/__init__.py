"""One module a stage, each joining physics, ranks and the store."""
