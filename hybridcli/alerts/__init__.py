"""What deserves telling, who has been told of it, and the messages that tell them."""
