"""The end of the wire that holds the study, and leases its candidates."""
