"""The questions that pymgs answers. Each takes a case and returns a result."""
