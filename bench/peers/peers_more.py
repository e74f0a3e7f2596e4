"""The peers of the further rows."""
