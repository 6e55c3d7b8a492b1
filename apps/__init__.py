"""The portal. An app imports only from the layers below its own; pyproject.toml lists them."""
