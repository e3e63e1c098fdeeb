"""What `--colour` adds to a sample: its palette, its background, and the marks of use."""
