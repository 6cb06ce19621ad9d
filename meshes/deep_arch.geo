// A circular arch with an opening of 215 degrees.
radius = 100;
depth = 1;
cuts[] = {-107.5 * Pi / 180, 0, 107.5 * Pi / 180};
cells[] = {20, 20};
Include "arc.geo";
