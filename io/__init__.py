"""The case schema, the result store and foreign formats."""
