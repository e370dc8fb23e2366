"""The free-surface Green function and its integrals over panels."""
