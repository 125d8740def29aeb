"""Atlas beside its peers, for docs/atlas-results.md.

After a change to Atlas, --drop-atlas forgets its runs in every table and keeps all others.
"""
