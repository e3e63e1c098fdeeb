"""`bench read`: reading the user's scans, and writing their transcripts."""
