"""The formula language of a protocol file: parsed and checked here, and never run as Python."""
