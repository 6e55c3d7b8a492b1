"""Departures from the protocol."""
