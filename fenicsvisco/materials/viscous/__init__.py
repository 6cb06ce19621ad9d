"""Laws whose stress depends on time."""
