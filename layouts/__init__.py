"""What is seen: pages, controls, figures and wording."""
