"""All that a person touches in a terminal. It computes nothing."""
