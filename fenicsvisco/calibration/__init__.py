"""From laboratory curves to materials: tests at one point, and fits."""
