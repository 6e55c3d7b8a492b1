"""Adverse events, as periods spent at one grade, and the investigator's rulings on DLTs."""
