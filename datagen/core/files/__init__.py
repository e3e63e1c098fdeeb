"""Reading users' files and writing ours, whatever they hold: text, tables and images."""
