"""Writes results for people to read: tables, charts, Markdown, CSV and one HTML file."""
