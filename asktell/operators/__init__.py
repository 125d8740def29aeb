"""Pure array functions that the algorithms share."""
