"""What every part of the bridge needs: users' files, other programs' text, and signals."""
