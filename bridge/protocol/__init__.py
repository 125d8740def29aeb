"""What both ends of the wire agree on: bytes, requests, addresses and keys."""
