"""What analyses leave behind: histories, fields and pictures."""
