"""What is asked: families and their settings, targets and losses. Definitions only, and none of it public."""
