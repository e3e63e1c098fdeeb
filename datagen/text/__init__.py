"""Supplies the text that is drawn: the user's files, the bundled prose, a lexicon or a pattern."""
