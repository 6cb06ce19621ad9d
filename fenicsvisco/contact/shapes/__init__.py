"""The shapes of rigid tools. Each is a signed distance."""
