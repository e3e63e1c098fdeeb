"""Where text comes from: the user's files, the bundled prose, a lexicon."""
