"""Reading the user's Markdown as blocks: its files, its HTML, that HTML's tree, and the blocks in the tree."""
