"""The end of the wire that asks and tells: the client, the worker and what they share."""
