"""The instance as the user gave it, its checks, and the independent check of a plan."""
