"""Made-up content for the layouts. The word lists beside this file are model-written, but for the verse."""
