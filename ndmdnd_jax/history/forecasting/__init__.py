"""Learn from the changes between earlier dates which holdings will come and go."""
