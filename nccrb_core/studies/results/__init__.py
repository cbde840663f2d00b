"""What studies return: plain typed values, and the only part of them that layouts may import."""
