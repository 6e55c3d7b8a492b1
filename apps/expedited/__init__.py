"""Reports that an adverse event makes due, and their clocks."""
