"""Makes up the layouts' content. The word lists and poems beside this file are model-written."""
