"""The DSMB's dashboard."""
