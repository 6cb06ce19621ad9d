"""Laws that yield."""
