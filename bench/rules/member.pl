% member/2 in a tabled body.
:- table related/2.
related(X, Y) :- link(X, Kind, Y), member(Kind, [cites, extends, quotes]).
related(X, Y) :- related(X, Z), link(Z, Kind, Y), member(Kind, [cites, extends, quotes]).
