"""Plans against the protocol's constraints; fractions and breaks."""
