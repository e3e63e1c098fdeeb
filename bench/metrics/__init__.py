"""From truth and answers to figures, one task a file. docs/metrics.md defines each."""
