"""Results for people to read: Markdown, CSV, charts, and one HTML file."""
