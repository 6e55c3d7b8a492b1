"""What a new protocol version would change."""
