"""`--known`: findings that the user has accepted, kept so that they hide no other fault."""
