"""The files that go into a LibreOffice profile."""
