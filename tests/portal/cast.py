"""Groups of `World`'s members, for the access rules."""

INVESTIGATORS = {"investigator", "principal"}
SITE_STAFF = INVESTIGATORS | {"nurse"}
READERS = SITE_STAFF | {"statistician", "data_manager"}
MEMBERS = READERS | {"dsmb", "unblinded"}
