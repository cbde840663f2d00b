"""The state document: what the page shows, a link holds and a scenario file stores."""
