"""What the studies return: labelled tables and summaries, their checker, and saving and loading."""
