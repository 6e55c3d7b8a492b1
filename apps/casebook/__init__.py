"""A patient's page, and the forms that site staff fill in."""
