// A unit square in eight triangles.
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 1, 0};
Point(4) = {0, 1, 0};
across = 2;
up = 2;
Include "four_sides.geo";
