"""Compositing: ink, graphics and colour on a sheet, and the truth that moves with them."""
