"""The screening log, consent and eligibility."""
