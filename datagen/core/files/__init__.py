"""Reads users' files and writes ours, whatever they hold: text, tables and images."""
