"""Each module gives the `steps` that show one feature."""
