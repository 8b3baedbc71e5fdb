NAME : capitals
COMMENT : 24 European capitals, in degrees.minutes. Distances are kilometres.
COMMENT : 1 Amsterdam, 2 Athens, 3 Belgrade, 4 Berlin, 5 Bern, 6 Brussels, 7 Bucharest,
COMMENT : 8 Budapest, 9 Copenhagen, 10 Dublin, 11 Helsinki, 12 Kyiv, 13 Lisbon, 14 London,
COMMENT : 15 Madrid, 16 Oslo, 17 Paris, 18 Prague, 19 Riga, 20 Rome, 21 Sofia, 22 Stockholm,
COMMENT : 23 Vienna, 24 Warsaw
TYPE : TSP
DIMENSION : 24
EDGE_WEIGHT_TYPE : GEO
NODE_COORD_SECTION
1 52.22 4.54
2 37.59 23.44
3 44.49 20.28
4 52.31 13.24
5 46.57 7.27
6 50.51 4.21
7 44.26 26.06
8 47.30 19.02
9 55.41 12.34
10 53.21 -6.16
11 60.10 24.56
12 50.27 30.31
13 38.43 -9.08
14 51.30 -0.08
15 40.25 -3.42
16 59.55 10.45
17 48.51 2.21
18 50.05 14.25
19 56.57 24.06
20 41.54 12.29
21 42.42 23.19
22 59.20 18.04
23 48.12 16.22
24 52.14 21.01
EOF
