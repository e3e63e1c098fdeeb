"""Makes the parts of a photographed sheet: its relief, the view of it, its light, and what it lies on."""
