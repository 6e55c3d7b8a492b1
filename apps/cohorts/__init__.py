"""The places that a signature opens, and the patients who take them."""
