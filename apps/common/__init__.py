"""What every app shares: the clock, refusals, form fields and the page that shows a form."""
