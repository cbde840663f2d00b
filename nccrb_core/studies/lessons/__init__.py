"""The lessons. Each is one `Lesson`, beside the few functions that only it uses."""
