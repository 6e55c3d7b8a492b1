"""The case report forms that a protocol declares."""
