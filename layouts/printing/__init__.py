"""Charts as figures for a paper or a slide, drawn by matplotlib."""
