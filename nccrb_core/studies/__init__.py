"""The questions that the pages ask of a state document, answered in numbers."""
