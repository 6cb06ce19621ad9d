// A short, deep beam.
Point(1) = {0, 0, 0};
Point(2) = {1.2, 0, 0};
Point(3) = {1.2, 0.1856, 0};
Point(4) = {0, 0.1856, 0};
across = 12;
up = 2;
Include "four_sides.geo";
