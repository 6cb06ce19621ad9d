"""From laboratory curves to materials: reading tables, tests at one point, and fits."""
