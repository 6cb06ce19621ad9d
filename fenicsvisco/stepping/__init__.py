"""The one stepping loop, and what the analyses need of it."""
