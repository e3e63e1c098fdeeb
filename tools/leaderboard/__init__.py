"""The leaderboard: measuring a recognizer on its sets, and building its page from the figures that are kept."""
