"""Where the sensors should go."""
