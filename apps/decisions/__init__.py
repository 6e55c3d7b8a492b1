"""The loop: the worker applies the protocol, a person signs, and a patient is assigned."""
