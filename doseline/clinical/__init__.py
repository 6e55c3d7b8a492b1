"""What the recorded facts mean for one patient."""
