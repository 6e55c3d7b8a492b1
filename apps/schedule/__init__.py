"""Each patient's calendar of visits, tests and forms."""
