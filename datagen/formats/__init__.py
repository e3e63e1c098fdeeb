"""Other tools' formats, one a file, read and written."""
