"""Verdicts on submitted estimates."""
