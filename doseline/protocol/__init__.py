"""The protocol file: its schema, loading and checks."""
