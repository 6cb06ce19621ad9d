// The meridian of a spherical cap of base radius 0.9, with nodes at 0.25 and 0.42 of that.
radius = 4.758;
depth = 0.01576;
cuts[] = {0, Asin(0.25 * 0.9 / radius), Asin(0.42 * 0.9 / radius), Asin(0.9 / radius)};
cells[] = {6, 4, 12};
Include "arc.geo";
