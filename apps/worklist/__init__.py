"""Where each role lands, and what site staff have to do next."""
