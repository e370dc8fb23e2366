"""The case: its schema, and its TOML file."""
