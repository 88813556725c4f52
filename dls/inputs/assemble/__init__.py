"""Joins the records into a catalogue. This is the only place for defaults, flags, rates and units."""
