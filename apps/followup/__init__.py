"""Treatment, visits and leaving the trial, and what they add up to for each patient."""
