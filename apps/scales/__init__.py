"""Grading scales: CTCAE, and a trial's own."""
