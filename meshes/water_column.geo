// A column of water, twice as high as wide.
Point(1) = {0, 0, 0};
Point(2) = {0.35, 0, 0};
Point(3) = {0.35, 0.7, 0};
Point(4) = {0, 0.7, 0};
across = 8;
up = 16;
Include "four_sides.geo";
