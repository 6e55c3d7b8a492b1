"""Who is in a trial, and from when until when."""
