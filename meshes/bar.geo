// A bar of length 1.
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 0.05, 0};
Point(4) = {0, 0.05, 0};
across = 4;
up = 1;
Include "four_sides.geo";
