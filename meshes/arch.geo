// A circular arch with an opening of 106.26 degrees.
radius = 100;
depth = 1;
cuts[] = {-53.13 * Pi / 180, 0, 53.13 * Pi / 180};
cells[] = {12, 12};
Include "arc.geo";
