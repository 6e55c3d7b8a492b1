"""People, their invitations and their passwords."""
